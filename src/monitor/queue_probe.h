/* queue_probe.h: finding out, over the broker, whether each queue is being answered. A Get is sent to each,
 * and the processors are asked about those that it does not get through. */
#pragma once

#include "broker/topology.h"
#include "monitor/report.h"

typedef struct {
    const char *name;
    Error failure; /* if it has a kind, the queue could not be found */
    QueueState state;
    bool is_answered; /* our Get was, or a lane is busy with the requests ahead of it */
} ProbedQueue;

typedef struct {
    ProbedQueue *queues; /* of requests; the caller gives their names */
    size_t queue_count;
    LaneReport *lanes;
    int64_t silent_processors; /* that read cir.status, and did not answer */
} QueueProbe;

/* Fills in each queue's `state` or `failure`. It publishes nothing. */
void queue_probe_inspect(QueueProbe *probe, Broker *broker);

/* Sends the Gets and asks the processors. It waits for a few seconds at most. */
bool queue_probe_send(QueueProbe *probe, Arena *arena, Broker *broker, Error *error);
