/* fetch.h: requests to another server, which is trusted only as far as its certificate. Redirects are not
 * followed. */
#pragma once

#include <stdint.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

/* Of a body that is over the limit, so many bytes at most are kept. */
enum { FETCH_CUT_LENGTH = 8192 };

typedef struct {
    const char *ca_file; /* in place of the system's certificates; or NULL */
    int64_t patience_ms; /* for a connection, and for a transfer that stalls */
    size_t longest_body;
} FetchSettings;

typedef struct {
    const char *method, *url;
    const char *user, *password; /* for HTTP Basic; or NULL */
    const char *json;            /* the body; or NULL */
    /* Called once, as soon as the answer's status has come, or with 0 if none does; or NULL. */
    void (*on_status)(void *listener, long status);
    void *listener;
} FetchRequest;

typedef struct {
    long status;
    Buffer body;
    bool is_cut;    /* it was over the limit, so the body has only its start and its end */
    int times_sent; /* 0 if no connection was made */
} Fetched;

/* It keeps its connection between requests. Make each before any thread starts, and use it in one. */
typedef struct Fetcher Fetcher;
Fetcher *fetcher_new(const FetchSettings *settings);
void fetcher_free(Fetcher *fetcher);

/* Any status is a success. Free the body even on failure. Nothing but a GET is ever sent twice. */
bool fetch(Fetcher *fetcher, const FetchRequest *request, Fetched *fetched, Error *error);

/* Fails unless it is http or https, with no login in it. */
bool url_check(const char *url, bool *is_in_the_clear, Error *error);

/* As one step of a path. */
const char *url_escape(Arena *arena, const char *text);
