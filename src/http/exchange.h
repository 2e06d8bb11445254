/* exchange.h: one HTTP request and its response. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/json_writer.h"
#include "base/text_list.h"

typedef enum {
    HTTP_OK = 200,
    HTTP_ACCEPTED = 202,
    HTTP_NOT_MODIFIED = 304,
    HTTP_BAD_REQUEST = 400,
    HTTP_UNAUTHORIZED = 401,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_WRONG_METHOD = 405,
    HTTP_REQUEST_TIMEOUT = 408,
    HTTP_CONFLICT = 409,
    HTTP_PRECONDITION_FAILED = 412,
    HTTP_TOO_LARGE = 413,
    HTTP_WRONG_MEDIA_TYPE = 415,
    HTTP_UNPROCESSABLE = 422,
    HTTP_TOO_MANY_REQUESTS = 429,
    HTTP_HEADERS_TOO_LARGE = 431,
    HTTP_INTERNAL_ERROR = 500,
    HTTP_NOT_IMPLEMENTED = 501,
    HTTP_UNAVAILABLE = 503,
    HTTP_GATEWAY_TIMEOUT = 504,
    HTTP_STATUS_COUNT,
} HttpStatus;

#define PLAIN_TEXT_TYPE "text/plain; charset=utf-8"
#define RETRY_AFTER_SECONDS "5"
#define PROBLEM_TYPE "application/problem+json"

typedef struct HttpField {
    struct HttpField *next;
    const char *name, *value;
} HttpField;

typedef struct {
    HttpStatus status; /* 0 until it is answered */
    const char *content_type;
    HttpField *headers;
    Buffer body;
    FILE *file; /* the body instead, from its start; the exchange closes it */
} Response;

typedef struct Exchange {
    Arena arena;
    const char *method; /* a HEAD is a GET here */
    const char *path;   /* decoded, as the query is; both are valid UTF-8 */
    TextList segments;  /* of the path, between its slashes; one may hold a slash that came escaped */
    HttpField *query, *headers;
    const char *peer; /* the client's address, without its port */
    Bytes body; /* a NUL follows it. Until all has arrived: its start if `refuse` is set, or else none */
    int64_t body_limit;
    Response response;
    /* Responds with a refusal in a protocol's own form. If it is NULL, a refusal is an RFC 9457 problem. That
     * form may depend on the body, so where a request is refused before it has all arrived, this is called
     * again with the body's start. */
    void (*refuse)(struct Exchange *exchange, HttpStatus status, const char *detail);
    struct {
        HttpStatus status;
        const char *detail;
    } refusal;             /* the last that exchange_refuse made */
    void *state;           /* the service's own */
    struct Stream *stream; /* see stream.h */
} Exchange;

/* The first of that name in any letter case; or NULL. */
const char *http_field(const HttpField *fields, const char *name);

/* After the others. Neither text is copied. */
void http_field_add(Arena *arena, HttpField **fields, const char *name, const char *value);

/* Fills in the path and the query. False if an escape is malformed, or they are not text. */
bool exchange_parse_target(Exchange *exchange, const char *target);

/* Whether the request's Content-Type is this one, whatever its parameters. */
bool exchange_has_content_type(const Exchange *exchange, const char *type);

/* What a header cannot hold is escaped. A NULL value adds none. */
void exchange_add_header(Exchange *exchange, const char *name, const char *value);

/* In place of one that has been added. */
void exchange_set_header(Exchange *exchange, const char *name, const char *value);

void exchange_remove_header(Exchange *exchange, const char *name);

/* Adds the ETag, and responds with 304 if the client has that version. */
bool exchange_respond_if_unmodified(Exchange *exchange, const char *tag);

/* Starts the response afresh, but for its headers, and returns its body to be filled. */
Buffer *exchange_respond(Exchange *exchange, HttpStatus status, const char *content_type);

/* Of its body or its file, which must have been flushed. */
int64_t response_size(const Response *response);

/* Responds with the writer's text, which it takes over. The writer is left empty. */
void exchange_respond_with_json(Exchange *exchange, HttpStatus status, const char *content_type,
                                JsonWriter *json);

/* Writes an RFC 9457 problem, and leaves its object open for further members. With CODE_NONE, the problem's
 * "code" follows from its status. */
void json_open_problem(JsonWriter *json, const char *name, HttpStatus status, ErrorCode code,
                       const char *detail);

/* Responds with a problem that has no further members. */
void exchange_respond_with_problem(Exchange *exchange, HttpStatus status, const char *detail);

/* Responds with such a problem, or by the exchange's `refuse`. Returns false. */
bool exchange_refuse(Exchange *exchange, HttpStatus status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same, and a problem also gets the error's code and hint. */
bool exchange_refuse_for_error(Exchange *exchange, HttpStatus status, const Error *error);

const char *http_status_phrase(HttpStatus status);
void exchange_free(Exchange *exchange);
