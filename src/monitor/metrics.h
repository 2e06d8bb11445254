/* metrics.h: what a processor counts. Any thread may change a member while another renders them all.
 * Every label comes from a fixed list or from the settings, never from a message. */
#pragma once

#include <stdatomic.h>

#include "bod/bod.h"
#include "monitor/lane_health.h"

typedef _Atomic int64_t Count;

enum { DURATION_BUCKETS = 15 };

typedef struct QueueMetrics {
    struct QueueMetrics *next;
    const char *name;
    LaneHealth health;
    Count oldest_received_at;          /* by clock_micros; 0 if no request is in flight */
    Count durations[DURATION_BUCKETS]; /* not cumulative */
    Count total_micros;
} QueueMetrics;

typedef struct {
    QueueMetrics *queues; /* fixed before any thread starts */
    Count bods[SERVICE_COUNT][OUTCOME_COUNT];
    Count faults[FAULT_KIND_COUNT];
    Count dead_letters[REASON_COUNT], refused_replies;
    Count duplicates, stale_repeats, mixed_priorities, unroutable_replies, unreported_faults;
    Count reconnects[SERVER_COUNT];
    Count journal_position, event_lag, events, index_lag;
    LaneHealth relay; /* only `failing` and the last error are kept */
} Metrics;

void metrics_add_queue(Metrics *metrics, Arena *arena, const char *name);

/* NULL if there is none of that name. */
QueueMetrics *metrics_of_queue(const Metrics *metrics, const char *name);

void metrics_time_request(QueueMetrics *queue, int64_t micros);
void metrics_count_receipt(Metrics *metrics, const Receipt *receipt, bool is_journalled);

/* Appends a line for each thing that keeps a queue from being served. */
void metrics_explain_unreadiness(const Metrics *metrics, Buffer *text);

/* In Prometheus's text format. */
void metrics_render(const Metrics *metrics, Buffer *text);
