/* http_error.h: an Error as HTTP reports it. */
#pragma once

#include "gateway/request/http_request.h"

typedef struct {
    HttpStatus status;
    ErrorCode code;
    const char *parameter; /* as the flag tables name it; or NULL */
    /* In these three, parameters are spelled out. The detail is the whole error, and includes the other two.
     */
    const char *detail;
    const char *subject;     /* or NULL */
    const char *hint;        /* or NULL */
    bool is_outcome_unknown; /* a command was sent and not answered */
    const char *retry_key;   /* then the key to repeat the request with, or NULL */
} HttpError;

/* Call it before http_request_end_work, since the connection tells whether a command was sent. */
HttpError http_error_from(HttpRequest *http, const Error *error, const Wording *wording);

void http_error_add_headers(HttpRequest *http, const HttpError *failure);

/* A parameter's name in JSON: that of the flag tables, with underscores for hyphens. */
const char *parameter_name(Arena *arena, const char *flag);

/* Writes it as an RFC 9457 problem. `members` is a fragment of further members, and may be empty. */
void json_write_http_error(JsonWriter *json, const char *name, const HttpError *failure, const char *members);

/* Responds with the error in the protocol's own form, or else as a problem. Parameters are worded as flags.
 */
void http_error_respond(HttpRequest *http, const Error *error);
