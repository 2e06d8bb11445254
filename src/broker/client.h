/* client.h: request and reply, from the sender's side. */
#pragma once

#include "broker/broker.h"

/* The context of one piece of work, which may take several requests. client/request/retry.h tells how it
 * makes that work safe to repeat. */
typedef struct {
    const char *trace;                   /* a traceparent for its messages, or NULL */
    const char *retry_key, *fingerprint; /* of the work, and of what it asks; or NULL */
    int64_t commands;                    /* sent so far, dry runs aside */
    const char *read_at;                 /* if it has been begun before: the position that it read then */
    bool is_repeat;
    void (*while_waiting)(void *waiter); /* called a few times a second while a reply is awaited; or NULL */
    void *waiter;
    char last_read[24]; /* the position that the last Get saw */
} RequestContext;

typedef struct {
    Broker *broker;
    bool has_failed; /* then it can only be closed */
    RequestContext context;
    const char *sender; /* the LogicalID for its requests */
    const char *queue;  /* for all that it asks; if NULL, cir.queries or cir.requests */
    const char *reply_queue;
    const char *last_queue;
    int64_t timeout_ms;
    int64_t extra_waits; /* how many more times to wait that long, while a processor reads the queue */
    int64_t sent_at;     /* when the last publish began, by clock_millis */
} Client;

/* Close it even if this fails. It must not move while it is open. */
bool client_open(Client *client, const BrokerSettings *settings, const char *purpose, int64_t timeout_ms,
                 Error *error);
void client_close(Client *client);

/* For one that has lain idle: whether its connection still stands. Replies that came late are dropped. */
bool client_is_alive(Client *client);

/* Publishes a BOD, under the connection's user_id. Its reply will carry `*ticket` as correlation_id. */
bool client_send(Client *client, const char *queue, Bytes bod, uint64_t *ticket, Error *error);

/* The next reply, which the caller frees; NULL if none comes in time, with an error that says why. */
Message *client_receive(Client *client, uint64_t *ticket, Error *error);

/* The same for one ticket. Replies to others that come before it are dropped. */
Message *client_await(Client *client, uint64_t ticket, Error *error);

/* Waits until the broker has taken the last request. Replies that come meanwhile are dropped. */
bool client_await_confirm(Client *client, Error *error);
