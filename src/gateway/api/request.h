/* request.h: what each route of the JSON API declares, and what it is run with. */
#pragma once

#include "client/options/option.h"
#include "client/rows/rows.h"
#include "gateway/request/http_request.h"
#include "registry/outcome.h"

#define API_PATH "/api/v1/"
#define JSON_TYPE "application/json"
#define EVENTS_TYPE "application/x-ndjson"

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
    const char *method, *name; /* what follows API_PATH */
    const Option *parameters;  /* an underscore may stand for a hyphen in their names */
    size_t size;               /* of the struct that they fill */
    BodyKind body;
    bool is_job; /* it may take long, and may stream: see events.h */
    /* It responds, or fails; then the call may have more for the problem. */
    bool (*run)(ApiRequest *api, Error *error);
    int64_t longest_json; /* of its body, if that is not LONGEST_JSON */
} Route;

struct ApiRequest {
    HttpRequest *http;
    Arena *arena;
    const Route *route;
    void *values;
    Identifier *keys; /* from "entries", or two from each of "pairs" */
    size_t key_count;
    TextList assignments; /* from "set", each NAME=VALUE */

    bool has_read_guard; /* the route has taken If-Match into account */

    HttpStatus problem_status; /* if the error alone does not tell */
    Buffer problem_members;    /* each after a comma */
    struct {
        Buffer held;
        int64_t sent_at; /* by clock_millis */
        bool is_streaming, is_cut;
    } events;
};

/* NULL-terminated. */
extern const Route *const api_routes[];

/* Each returns the client, or NULL. */
Client *api_connect(ApiRequest *api, Error *error);
Client *api_connect_to_write(ApiRequest *api, const char *queue, Error *error);

/* The call's keys, each with what it does not say of its home taken from `within`; or with none, that itself.
 */
const Identifier *api_scoped_keys(ApiRequest *api, const Identifier *within);

/* Responds with a JSON object, of which this writes the opening brace. */
Buffer *call_respond(ApiRequest *api);

/* Appends an item to an array that is open. */
void json_add_row(Buffer *json, const Column *columns, const char *const *cells);
void json_add_comma(Buffer *json);

/* Appends one to the "faults" that are open. `subject` may be NULL; `line` is 0 unless it is of a file. */
void json_add_fault(Buffer *json, const char *kind, const char *description, const Identifier *subject,
                    int64_t line);
