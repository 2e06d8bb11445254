#include "gateway/api/events.h"

#include "base/clock.h"
#include "http/stream.h"

/* How long and how much is held back: before anything has been sent, and from then on. */
enum { FIRST_HELD_MS = 1000, FIRST_HELD_BYTES = 4 << 20 };
enum { LATER_HELD_MS = 250, LATER_HELD_BYTES = 32768 };

static void flush(EventStream *events) {
    Exchange *exchange = events->http->exchange;
    if (!events->is_streaming)
        exchange_respond(exchange, HTTP_OK, EVENTS_TYPE);
    events->is_streaming = true;
    if (!stream_write(exchange, buffer_bytes(&events->unsent.text)))
        events->is_caller_gone = true;
    events->sent_at = clock_millis();
    buffer_truncate(&events->unsent.text, 0);
}

static bool should_continue(const EventStream *events) {
    return !events->is_caller_gone && !events->http->gateway->is_stopping;
}

static bool is_flush_due(const EventStream *events) {
    if (events->is_streaming)
        return clock_millis() - events->sent_at >= LATER_HELD_MS;
    int64_t running_ms = (clock_micros() - events->http->started_at) / 1000;
    return running_ms >= FIRST_HELD_MS;
}

JsonWriter *event_begin(EventStream *events, const char *name) {
    json_open_object(&events->unsent, NULL);
    json_write_text(&events->unsent, "event", name);
    return &events->unsent;
}

bool event_end(EventStream *events) {
    json_close(&events->unsent);
    json_end_line(&events->unsent);
    size_t most_held = events->is_streaming ? LATER_HELD_BYTES : FIRST_HELD_BYTES;
    if (is_flush_due(events) || events->unsent.text.length > most_held)
        flush(events);
    return should_continue(events);
}

void event_end_last(EventStream *events) {
    event_end(events);
    if (events->is_streaming)
        flush(events);
    else
        exchange_respond_with_json(events->http->exchange, HTTP_OK, EVENTS_TYPE, &events->unsent);
}

bool events_send_item(EventStream *events, const Column *columns, const char *const *cells) {
    json_write_row(event_begin(events, "item"), "item", columns, cells);
    return event_end(events);
}

bool events_send_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    EventStream *events = argument;
    if (events->http->client)
        broker_keep_alive(events->http->client->broker, &(Error){0});
    bool is_first = !events->is_streaming && !events->has_reported_progress;
    if (!is_first && !is_flush_due(events))
        return should_continue(events);
    events->has_reported_progress = true;
    JsonWriter *json = event_begin(events, "progress");
    json_write_text(json, "doing", doing);
    json_write_integer(json, "done", done);
    json_write_integer(json, "total", total);
    return event_end(events);
}

void events_flush_if_due(void *argument) {
    EventStream *events = argument;
    if (events->unsent.text.length > 0 && is_flush_due(events))
        flush(events);
}
