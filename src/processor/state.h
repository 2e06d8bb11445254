/* state.h: what the threads of one processor share. */
#pragma once

#include <stdatomic.h>

#include "broker/broker.h"
#include "monitor/metrics.h"
#include "processor/policy.h"
#include "store/session/store.h"

typedef struct {
    BrokerSettings broker;
    StoreSettings store;
    const char *query_database_url;  /* or NULL */
    const char *policy_file;         /* or NULL */
    const char *listen;              /* or NULL */
    const char *const *extra_queues; /* NULL-terminated */
    Rules rules;
    int64_t max_request_size, query_sessions;
    bool publishes_events;
} ProcessorSettings;

typedef struct {
    ProcessorSettings settings;
    Policy *policy; /* NULL if everyone may do everything */
    atomic_bool stopping;
    int stop_event;           /* readable once `stopping` is set */
    int commit_event;         /* readable once a lane has made a command durable */
    atomic_flag poison_check; /* held by the lane that is trying a suspect message */
    atomic_int unready;       /* lanes that lack a server */
    atomic_int commands_held; /* read, and not yet answered */
    Metrics metrics;
} Processor;

/* Whether a queue is one that processors read, or the dead letters'. */
bool processor_owns_queue(const Processor *processor, Bytes name);

/* Sleeps, but no longer than until the processor is told to stop. */
void processor_sleep(const Processor *processor, int milliseconds);

/* Logs a failure that will be waited out, and keeps it for "cirbus status". */
void processor_log_retry(const char *queue, LaneHealth *health, const Error *error);
