/* topology.h: declaring and inspecting queues and exchanges. */
#pragma once

#include "broker/broker.h"

/* cir.dead and the two exchanges. */
bool topology_declare_shared(Broker *broker, Error *error);

/* A queue of requests. An ordered one delivers to one consumer at a time. */
bool topology_declare_requests(Broker *broker, const char *queue, bool ordered, Error *error);

/* cir.status. */
bool topology_declare_status(Broker *broker, Error *error);

/* A queue that lasts as long as this connection. Its name lasts as long too. */
const char *topology_declare_private(Broker *broker, Error *error);

bool topology_bind(Broker *broker, const char *queue, const char *exchange, const char *pattern,
                   Error *error);

typedef struct {
    bool is_known; /* from RabbitMQ 4.2.6, looking takes a permission that senders lack */
    int64_t ready, consumers;
} QueueState;

/* Makes the error for a queue that does not exist, and returns false. */
bool topology_fail_no_queue(const Broker *broker, const char *queue, Error *error);

/* Fails if the queue does not exist. The Broker can be used on after that. */
bool topology_inspect(Broker *broker, const char *queue, QueueState *state, Error *error);
