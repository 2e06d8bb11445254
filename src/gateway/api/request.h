/* request.h: what each route of the JSON API declares, and the request that it is run with. */
#pragma once

#include "client/options/option.h"
#include "client/rows/rows.h"
#include "gateway/api/events.h"
#include "gateway/request/http_request.h"

#define API_PATH "/api/v1/"
#define JSON_TYPE "application/json"

enum { LONGEST_JSON = 1 << 20 };

typedef enum {
    BODY_NONE,
    BODY_JSON,    /* an object of further parameters */
    BODY_ENTRIES, /* the same, with "entries" */
    BODY_PAIRS,   /* the same, with "pairs" of entries */
    BODY_SET,     /* the same, with "set" */
    BODY_FILE,
} BodyKind;

typedef struct ApiRequest ApiRequest;

typedef struct {
    const char *method;
    const char *name;         /* what follows API_PATH */
    const Option *parameters; /* an underscore may stand for a hyphen in their names */
    size_t values_size;       /* of the struct that they fill */
    BodyKind body;
    int64_t longest_json; /* of its body, if that is not LONGEST_JSON */
    bool is_job;          /* it may take long, and may respond with events */
    /* It responds, or fails. Before it fails it may set the request's problem_status and problem_members. */
    bool (*run)(ApiRequest *api, Error *error);
} Route;

struct ApiRequest {
    HttpRequest *http;
    Arena *arena;
    const Route *route;

    void *values;     /* the struct that the route's parameters fill */
    Identifier *keys; /* from "entries", or two from each of "pairs" */
    size_t key_count;
    TextList assignments; /* from "set", each NAME=VALUE */
    bool has_read_guard;  /* the route has taken If-Match into account */

    JsonWriter response;
    EventStream events;         /* a job's response */
    HttpStatus problem_status;  /* if the error alone does not tell */
    JsonWriter problem_members; /* a fragment */
};

/* Each connects to the broker as the caller, and returns the client or NULL. The second also applies the
 * request's Idempotency-Key, and sends commands to `queue` unless that is NULL. */
Client *api_connect(ApiRequest *api, Error *error);
Client *api_connect_to_write(ApiRequest *api, const char *queue, Error *error);

/* The request's keys. Each takes the registry and the category that it lacks from `within`. If there are no
 * keys, `within` is the only one. */
const Identifier *api_scoped_keys(ApiRequest *api, const Identifier *within);

/* The members of the response go between these two. Ending also closes its object, and responds with it. */
JsonWriter *api_begin_response(ApiRequest *api);
void api_end_response(ApiRequest *api);
