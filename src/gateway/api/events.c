#include "gateway/api/events.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "http/stream.h"

enum { HELD_MS = 1000, MOST_HELD = 4 << 20, SEND_EVERY_MS = 250, BLOCK = 32768 };

Buffer *event_begin(Call *call, const char *name) {
    buffer_printf(&call->events.held, "{\"event\":\"%s\"", name);
    return &call->events.held;
}

static void send_held(Call *call) {
    if (!call->events.is_streaming)
        exchange_respond(call->visit->exchange, HTTP_OK, EVENTS_TYPE);
    call->events.is_streaming = true;
    call->events.is_cut |= !stream_write(call->visit->exchange, buffer_bytes(&call->events.held));
    call->events.sent_at = clock_millis();
    buffer_truncate(&call->events.held, 0);
}

static bool is_wanted(const Call *call) {
    return !call->events.is_cut && !call->visit->gateway->is_stopping;
}

static bool is_due(const Call *call) {
    return call->events.is_streaming ? clock_millis() - call->events.sent_at >= SEND_EVERY_MS
                                     : (clock_micros() - call->visit->started_at) / 1000 >= HELD_MS;
}

bool event_end(Call *call) {
    buffer_add(&call->events.held, "}\n");
    if (is_due(call) || call->events.held.length > (call->events.is_streaming ? BLOCK : MOST_HELD))
        send_held(call);
    return is_wanted(call);
}

bool event_item(Call *call, const Column *columns, const char *const *cells) {
    Buffer *json = event_begin(call, "item");
    buffer_add(json, ",\"item\":");
    row_add_json(json, columns, cells);
    return event_end(call);
}

bool event_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    Call *call = argument;
    if (call->visit->client)
        broker_keep_alive(call->visit->client->broker, &(Error){0});
    if (!is_due(call) && (call->events.is_streaming || call->events.sent_at))
        return is_wanted(call);
    call->events.sent_at = call->events.sent_at ? call->events.sent_at : 1; /* the first is always told */
    Buffer *json = event_begin(call, "progress");
    text_add_json_member(json, "doing", doing);
    buffer_printf(json, ",\"done\":%" PRId64 ",\"total\":%" PRId64, done, total);
    return event_end(call);
}

void events_keep_up(void *argument) {
    Call *call = argument;
    if (call->events.held.length > 0 && is_due(call))
        send_held(call);
}

void events_finish(Call *call) {
    if (call->events.is_streaming)
        send_held(call);
    else
        buffer_add(exchange_respond(call->visit->exchange, HTTP_OK, EVENTS_TYPE),
                   buffer_text(&call->events.held));
}
