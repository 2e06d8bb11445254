/* report.h: what a processor tells "cirbus status" of its lanes, as JSON. */
#pragma once

#include "base/json_writer.h"
#include "monitor/metrics.h"

/* `ailment` and `trouble` are named as in the JSON, which other releases read. */
typedef struct LaneReport {
    struct LaneReport *next;
    const char *processor; /* its host and process */
    const char *queue;     /* or cir.events, for the relay */
    const char *ailment;   /* NULL if there is none */
    int64_t progress_ms;   /* since it last answered or was seen at work; -1 if it never has */
    const char *trouble;   /* the last error, or NULL */
    Moment trouble_at;
} LaneReport;

void lane_reports_write(Metrics *metrics, const char *processor, JsonWriter *json);

/* Puts the lanes in front of `*lanes`, unless it has that processor's already. Returns whether it did. */
bool lane_reports_read(Arena *arena, Bytes json, LaneReport **lanes);
