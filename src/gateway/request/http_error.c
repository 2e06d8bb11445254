#include "gateway/request/http_error.h"

#include "base/text.h"
#include "broker/names.h"

static HttpStatus status_of(const Error *error) {
    static const HttpStatus by_code[] = {
        [CODE_LOGIN] = HTTP_UNAUTHORIZED,          [CODE_DENIED] = HTTP_FORBIDDEN,
        [CODE_NOT_FOUND] = HTTP_NOT_FOUND,         [CODE_AMBIGUOUS] = HTTP_CONFLICT,
        [CODE_INVALID] = HTTP_BAD_REQUEST,         [CODE_TOO_LARGE] = HTTP_TOO_LARGE,
        [CODE_TOO_SLOW] = HTTP_GATEWAY_TIMEOUT,    [CODE_TOO_OFTEN] = HTTP_TOO_MANY_REQUESTS,
        [CODE_INTERNAL] = HTTP_INTERNAL_ERROR,     [CODE_EXISTS] = HTTP_CONFLICT,
        [CODE_UNSUPPORTED] = HTTP_NOT_IMPLEMENTED, [CODE_NO_ROOM] = HTTP_UNAVAILABLE,
    };
    if (error->code != CODE_NONE)
        return by_code[error->code];
    if (error->kind == ERROR_USAGE)
        return HTTP_BAD_REQUEST;
    if (error->kind == ERROR_UNAVAILABLE)
        return HTTP_UNAVAILABLE;
    return HTTP_UNPROCESSABLE;
}

static const char *describe_unknown_outcome(Arena *arena, const char *retry_key, const char *cause) {
    const char *advice = "it is safe to send the same bytes again";
    if (retry_key)
        advice = arena_printf(
            arena, "repeat the request with the header \"Idempotency-Key: %s\", and it is executed only once",
            retry_key);
    return arena_printf(
        arena,
        "the outcome is unknown: the command may have been executed, or may still be; %s. The cause: %s",
        advice, cause);
}

HttpError http_error_from(HttpRequest *http, const Error *error, const Wording *wording) {
    const Client *client = http->client;
    HttpError failure = {
        .status = status_of(error),
        .code = error->code,
        .parameter = error->parameter,
        .detail = arena_text(http->arena, error_worded(error, wording).text),
        .subject = error->subject[0] ? wording_apply(http->arena, wording, error->subject) : NULL,
        .hint = error->hint[0] ? wording_apply(http->arena, wording, error->hint) : NULL,
    };
    /* A broker that ends a connection for a reason of its own has not said no to the request. */
    if (client && client->has_failed && error->code == CODE_NONE)
        failure.status = HTTP_UNAVAILABLE;
    if (failure.status == HTTP_UNAVAILABLE && client && client->context.commands > 0) {
        failure.is_outcome_unknown = true;
        failure.retry_key = http->retry_key;
        failure.detail = describe_unknown_outcome(http->arena, failure.retry_key, failure.detail);
    }
    return failure;
}

void http_error_add_headers(HttpRequest *http, const HttpError *failure) {
    Exchange *exchange = http->exchange;
    /* For Basic a browser would open its own dialog over a page that has a form. */
    bool is_from_script = http_field(exchange->headers, "X-Requested-With") != NULL;
    if (failure->status == HTTP_UNAUTHORIZED)
        exchange_add_header(exchange, "WWW-Authenticate",
                            is_from_script ? "Cookie realm=\"cirbus\""
                                           : "Basic realm=\"cirbus\", charset=\"UTF-8\"");
    if (failure->status == HTTP_UNAVAILABLE || failure->status == HTTP_TOO_MANY_REQUESTS)
        exchange_add_header(exchange, "Retry-After", RETRY_AFTER_SECONDS);
    exchange_add_header(exchange, HEADER_OUTCOME, failure->is_outcome_unknown ? "unknown" : NULL);
    exchange_add_header(exchange, "Idempotency-Key", failure->retry_key);
}

const char *parameter_name(Arena *arena, const char *flag) {
    char *name = arena_text(arena, flag);
    for (char *at = name; *at; at++)
        if (*at == '-')
            *at = '_';
    return name;
}

static void write_parts(JsonWriter *json, const HttpError *failure) {
    Arena arena = {0};
    if (failure->parameter)
        json_write_text(json, "parameter", parameter_name(&arena, failure->parameter));
    if (failure->subject)
        json_write_printable(json, "subject", failure->subject);
    if (failure->hint)
        json_write_printable(json, "hint", failure->hint);
    arena_free(&arena);
}

void json_write_http_error(JsonWriter *json, const char *name, const HttpError *failure,
                           const char *members) {
    json_open_problem(json, name, failure->status, failure->code, failure->detail);
    write_parts(json, failure);
    json_write_fragment(json, members);
    if (failure->is_outcome_unknown) {
        json_write_text(json, "outcome", "unknown");
        json_write_text(json, "idempotency_key", failure->retry_key);
    }
    json_close(json);
}

void http_error_respond(HttpRequest *http, const Error *error) {
    HttpError failure = http_error_from(http, error, &wording_of_flags);
    http_error_add_headers(http, &failure);
    if (http->exchange->refuse) {
        exchange_refuse(http->exchange, failure.status, "%s", failure.detail);
        return;
    }
    JsonWriter json = {0};
    json_write_http_error(&json, NULL, &failure, "");
    exchange_respond_with_json(http->exchange, failure.status, PROBLEM_TYPE, &json);
}
