/* client.h: request and reply, from the sender's side. */
#pragma once

#include "broker/broker.h"

typedef struct {
    Broker *broker;
    const char *sender; /* the LogicalID for its requests */
    const char *queue;  /* for all that it asks; if NULL, cir.queries or cir.requests */
    const char *reply_queue;
    const char *last_queue;
    int64_t timeout_ms;
    int64_t patience; /* how many more times to wait that long, while a processor reads the queue */
    int64_t stalled_since;
} Client;

/* Close it even if this fails. It must not move while it is open. */
bool client_open(Client *client, const BrokerSettings *settings, const char *purpose, int64_t timeout_ms,
                 Error *error);
void client_close(Client *client);

/* Publishes a BOD, under the connection's user_id. Its reply will carry `*ticket` as correlation_id. */
bool client_send(Client *client, const char *queue, Bytes bod, uint64_t *ticket, Error *error);

/* The next reply, which the caller frees; NULL if none comes in time, with an error that says why. */
Message *client_receive(Client *client, uint64_t *ticket, Error *error);

/* The same for one ticket. Replies to others that come before it are dropped. */
Message *client_await(Client *client, uint64_t ticket, Error *error);

/* Waits until the broker has taken the last request. Replies that come meanwhile are dropped. */
bool client_await_confirm(Client *client, Error *error);
