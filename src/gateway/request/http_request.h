/* http_request.h: one request at the gateway, whatever its protocol. */
#pragma once

#include "gateway/state/state.h"
#include "http/exchange.h"
#include "registry/model.h"

/* A body or a response of more bytes than this counts against its user's share. */
enum { LARGE_BODY = 1 << 20 };

typedef struct HttpRequest HttpRequest;

/* Serves one protocol. The metrics call it a door. */
typedef struct {
    const char *name;
    const char *path; /* if it ends in a slash, every path that starts with it */
    /* These two are as in an HttpService. */
    void (*check_headers)(HttpRequest *http);
    void (*handle)(HttpRequest *http);
    /* As an Exchange's `refuse`; or NULL. It may be called without `check_headers` having been. */
    void (*refuse)(Exchange *exchange, HttpStatus status, const char *detail);
    /* For a protocol whose login may be in the body: reads it from the start of a long body, so that the rest
     * counts against its user. It needs `refuse`. May be NULL. */
    void (*read_early_login)(HttpRequest *http);
} ProtocolHandler;

struct HttpRequest {
    Gateway *gateway;
    Exchange *exchange;
    Arena *arena; /* the exchange's */
    const ProtocolHandler *handler;
    const void *handler_data;
    int64_t started_at; /* by clock_micros */
    Login login;
    bool has_cookie;        /* the login came from a cookie */
    const char *retry_key;  /* the caller's Idempotency-Key, or one that was made up; or NULL */
    Client *client;         /* while it is connected to the broker */
    bool has_sent_commands; /* by a connection that it has released, or in a part that has ended */
    Reservations reservations;
};

/* Each of these three returns false once it has refused the request. */

/* `methods` is a list such as "GET, POST". */
bool http_request_check_method(HttpRequest *http, const char *methods);

/* Refuses a compressed body; and a form, with the advice to send `wanted`. */
bool http_request_check_plain_body(HttpRequest *http, const char *wanted);

/* Fills in `parts` from the path's segments after the first. A refusal shows the `form` that the path should
 * have. */
bool http_request_read_path(HttpRequest *http, const char *form, Field *const *parts, size_t count);

/* Before working on so many bytes in memory: takes one of SHARED_LARGE_BODIES, if they are many. */
bool http_request_reserve_memory(HttpRequest *http, size_t bytes, Error *error);

/* The same for the request's body. */
bool http_request_reserve_body(HttpRequest *http, Error *error);

/* Releases the broker connection, and the request's slot among the jobs or the large bodies. */
void http_request_end_work(HttpRequest *http);
