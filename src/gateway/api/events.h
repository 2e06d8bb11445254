/* events.h: a job's response, as one JSON object a line. The events of the first second are held back, so
 * that a job which fails at once gets a status that says so. After that the status is 200, and a failure is
 * the last event. */
#pragma once

#include "client/rows/rows.h"
#include "gateway/request/http_request.h"

#define EVENTS_TYPE "application/x-ndjson"

/* Set `http`, and zero the rest. The owner frees `unsent.text`. */
typedef struct {
    HttpRequest *http;
    JsonWriter unsent;
    int64_t sent_at; /* by clock_millis */
    bool has_reported_progress;
    bool is_streaming; /* the status has been sent */
    bool is_caller_gone;
} EventStream;

/* An event's further members go between these two. Whatever here returns a bool returns false once the job
 * should stop, because the caller has gone or the gateway is stopping. */
JsonWriter *event_begin(EventStream *events, const char *name);
bool event_end(EventStream *events);

bool events_send_item(EventStream *events, const Column *columns, const char *const *cells);

/* A job's progress callback, whose argument is the EventStream. It sends an event now and then, and keeps the
 * connection to the broker alive. */
bool events_send_progress(void *argument, const char *doing, int64_t done, int64_t total);

/* A callback for while the job waits for the broker. Its argument is the EventStream. */
void events_flush_if_due(void *argument);

/* Ends the last event, and sends all that is left. */
void event_end_last(EventStream *events);
