/* inquiry.h: finding out, over the broker, whether each queue is being answered. A Get is sent to each, and
 * the processors are asked about those that it does not get through. */
#pragma once

#include "broker/topology.h"
#include "monitor/report.h"

typedef struct {
    const char *name;
    Error failure; /* if it has a kind, the queue could not be found */
    QueueState state;
    bool is_answered; /* our Get was, or a lane is busy with the requests ahead of it */
} QueueFinding;

typedef struct {
    QueueFinding *queues; /* of requests; the caller gives their names */
    size_t queue_count;
    LaneReport *lanes;
    int64_t silent_processors; /* that read cir.status, and did not answer */
} Inquiry;

/* Fills in each queue's `state` or `failure`. It publishes nothing. */
void inquiry_inspect(Inquiry *probe, Broker *broker);

/* Sends the Gets and asks the processors. It waits for a few seconds at most. */
bool inquiry_ask(Inquiry *probe, Arena *arena, Broker *broker, Error *error);
