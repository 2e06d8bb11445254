#include "gateway/api/events.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "http/stream.h"

enum { HELD_MS = 1000, MOST_HELD = 4 << 20, SEND_EVERY_MS = 250, BLOCK = 32768 };

Buffer *event_begin(ApiRequest *api, const char *name) {
    buffer_printf(&api->events.held, "{\"event\":\"%s\"", name);
    return &api->events.held;
}

static void send_held(ApiRequest *api) {
    if (!api->events.is_streaming)
        exchange_respond(api->http->exchange, HTTP_OK, EVENTS_TYPE);
    api->events.is_streaming = true;
    api->events.is_cut |= !stream_write(api->http->exchange, buffer_bytes(&api->events.held));
    api->events.sent_at = clock_millis();
    buffer_truncate(&api->events.held, 0);
}

static bool is_wanted(const ApiRequest *api) {
    return !api->events.is_cut && !api->http->gateway->is_stopping;
}

static bool is_due(const ApiRequest *api) {
    return api->events.is_streaming ? clock_millis() - api->events.sent_at >= SEND_EVERY_MS
                                    : (clock_micros() - api->http->started_at) / 1000 >= HELD_MS;
}

bool event_end(ApiRequest *api) {
    buffer_add(&api->events.held, "}\n");
    if (is_due(api) || api->events.held.length > (api->events.is_streaming ? BLOCK : MOST_HELD))
        send_held(api);
    return is_wanted(api);
}

bool event_item(ApiRequest *api, const Column *columns, const char *const *cells) {
    Buffer *json = event_begin(api, "item");
    buffer_add(json, ",\"item\":");
    row_add_json(json, columns, cells);
    return event_end(api);
}

bool event_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    ApiRequest *api = argument;
    if (api->http->client)
        broker_keep_alive(api->http->client->broker, &(Error){0});
    if (!is_due(api) && (api->events.is_streaming || api->events.sent_at))
        return is_wanted(api);
    api->events.sent_at = api->events.sent_at ? api->events.sent_at : 1; /* the first is always told */
    Buffer *json = event_begin(api, "progress");
    text_add_json_member(json, "doing", doing);
    buffer_printf(json, ",\"done\":%" PRId64 ",\"total\":%" PRId64, done, total);
    return event_end(api);
}

void events_keep_up(void *argument) {
    ApiRequest *api = argument;
    if (api->events.held.length > 0 && is_due(api))
        send_held(api);
}

void events_finish(ApiRequest *api) {
    if (api->events.is_streaming)
        send_held(api);
    else
        buffer_add(exchange_respond(api->http->exchange, HTTP_OK, EVENTS_TYPE),
                   buffer_text(&api->events.held));
}
