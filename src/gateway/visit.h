/* visit.h: one request at the gateway, and what every door does with it. */
#pragma once

#include "base/ids.h"
#include "gateway/gateway.h"
#include "gateway/pool.h"
#include "gateway/shares.h"
#include "gateway/vitals.h"
#include "http/exchange.h"
#include "registry/model.h"

enum { LARGE_BODY = 1 << 20 };

typedef struct {
    GatewaySettings settings;
    bool is_local; /* nothing outside this machine can reach it */
    Digest cookie_key;
    Pool *pool;
    Shares shares;
    Vitals vitals;
    _Atomic bool is_stopping;
} Gateway;

typedef struct Visit Visit;

/* A protocol. Its two steps are those of an HttpService. */
typedef struct {
    const char *name;
    const char *path; /* if it ends in a slash, all that start so */
    void (*admit)(Visit *visit);
    void (*answer)(Visit *visit);
    /* As an Exchange's `refuse`; or NULL. It may be called without `admit` having been. */
    void (*refuse)(Exchange *exchange, HttpStatus status, const char *detail);
    /* For a door whose login may be in the body: takes it from the start of a long one, so that the rest
     * counts against its user. It needs `refuse`. May be NULL. */
    void (*read_early_login)(Visit *visit);
} Door;

struct Visit {
    Gateway *gateway;
    Exchange *exchange;
    Arena *arena; /* the exchange's */
    const Door *door;
    const void *route;  /* the door's own */
    int64_t started_at; /* by clock_micros */
    Login login;
    bool has_cookie;        /* that the login is from */
    const char *retry_key;  /* the caller's Idempotency-Key, or one that was made up; or NULL */
    Client *client;         /* while it is connected */
    bool has_sent_commands; /* by a connection that it has given back, or in a part that has ended */
    Holdings holdings;
};

/* Where `methods` is as in "GET, POST". Refuses the request if its method is none of them. */
bool visit_allows(Visit *visit, const char *methods);

/* Refuses the request if its body is a form's, with the advice to send `wanted`. */
bool visit_has_plain_body(Visit *visit, const char *wanted);

/* Refuses all but such a POST from a user of the broker. */
void visit_admit_post(Visit *visit, const char *wanted);

/* Fills in the parts from the path's steps after its first, or refuses the request with the `form` that it
 * should have. */
bool visit_read_path(Visit *visit, const char *form, Field *const *parts, size_t count);

/* From the Authorization header, if that is Basic. */
void visit_read_login(Visit *visit);

/* Whether the broker takes the login. */
bool visit_check_login(Visit *visit, Error *error);

/* Take one of SHARED_LARGE_BODIES if the body is large; or if what it has gathered is. */
bool visit_may_read_body(Visit *visit, Error *error);
bool visit_may_grow(Visit *visit, size_t bytes, Error *error);

bool visit_connect(Visit *visit, Error *error);

/* Once connected, before a request that may write: applies its Idempotency-Key, and sends its commands to
 * `queue`, if that is given. Where it brings no key and `may_invent` one, that is told to the caller if the
 * outcome is unknown. */
bool visit_begin_writing(Visit *visit, const char *queue, bool may_invent, Error *error);

/* In place of that, around each of a request's parts that read and then write on their own. */
bool visit_begin_part(Visit *visit, int part, Error *error);
void visit_end_part(Visit *visit);

/* Once its work is done: gives back its connection, and its place among the jobs or the large bodies. */
void visit_leave(Visit *visit);

/* After that, for an answer that is not streamed: counts it against the user's share until it has been sent.
 * If it does not fit, and nothing was written, it is replaced by a refusal. */
void visit_hold_answer(Visit *visit);

/* A failure as HTTP tells it. */
typedef struct {
    HttpStatus status;
    const char *detail;
    bool is_outcome_unknown;
    const char *retry_key; /* then the key to repeat it with, or NULL */
} Mishap;

Mishap visit_mishap(Visit *visit, const Error *error);

/* The headers that go with it; and the members that its problem has, each after a comma. */
void mishap_add_headers(Visit *visit, const Mishap *mishap);
const char *mishap_as_json(Arena *arena, const Mishap *mishap);

/* Responds with all that. Returns false. */
bool visit_fail(Visit *visit, const Error *error);
