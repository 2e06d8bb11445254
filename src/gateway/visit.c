#include "gateway/visit.h"

#include <ctype.h>
#include <strings.h>

#include "base/ids.h"
#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"
#include "client/request/retry.h"

enum { LONGEST_KEY = 255 };

bool visit_allows(Visit *visit, const char *methods) {
    Exchange *exchange = visit->exchange;
    if (strstr(arena_printf(visit->arena, " %s,", methods),
               arena_printf(visit->arena, " %s,", exchange->method)))
        return true;
    exchange_add_header(exchange, "Allow", methods);
    return exchange_refuse(exchange, HTTP_WRONG_METHOD, "%s takes %s", exchange->path, methods);
}

bool visit_has_plain_body(Visit *visit, const char *wanted) {
    Exchange *exchange = visit->exchange;
    if (!text_equal(text_or(http_field(exchange->headers, "Content-Encoding"), "identity"), "identity"))
        return exchange_refuse(exchange, HTTP_WRONG_MEDIA_TYPE, "the body must not be compressed");
    return !exchange_has_type(exchange, "multipart/form-data") ||
           exchange_refuse(exchange, HTTP_WRONG_MEDIA_TYPE,
                           "send %s as the body, not in a form; with curl, by --data-binary", wanted);
}

void visit_admit_post(Visit *visit, const char *wanted) {
    Error error;
    if (visit_allows(visit, "POST") && (visit_check_login(visit, &error) || visit_fail(visit, &error)))
        visit_has_plain_body(visit, wanted);
}

bool visit_read_path(Visit *visit, const char *form, Field *const *parts, size_t count) {
    const TextList *steps = &visit->exchange->steps;
    bool fits = steps->count == count + 1;
    for (size_t i = 0; fits && i < count; i++) {
        char *part = arena_text(visit->arena, steps->items[i + 1]);
        fits = text_collapse(part) > 0;
        parts[i]->text = part;
    }
    return fits || exchange_refuse(visit->exchange, HTTP_NOT_FOUND, "expected the path %s", form);
}

void visit_read_login(Visit *visit) {
    static const char scheme[] = "Basic ";
    const char *header = text_or(http_field(visit->exchange->headers, "Authorization"), "");
    Buffer decoded = {0};
    if (strncasecmp(header, scheme, strlen(scheme)) == 0 &&
        text_parse_base64(text_trim(bytes_of(header + strlen(scheme))), &decoded) &&
        strlen(decoded.data) == decoded.length) {
        char *password = arena_text(visit->arena, decoded.data);
        visit->login.user = strsep(&password, ":");
        visit->login.password = password;
    }
    buffer_free(&decoded);
    visit->login.address = visit->exchange->peer;
    visit->login.is_own_address = !visit->gateway->settings.is_behind_proxy;
}

/* RabbitMQ lets "guest" in only from its own machine, which a gateway there would seem to be. */
static bool is_worth_trying(const Visit *visit, Error *error) {
    const Login *login = &visit->login;
    if (!login->user || !login->password)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED,
                       "log in with the name and the password of a user of the broker");
    if (text_equal(login->user, "guest") && !visit->gateway->is_local)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED,
                       "the user \"guest\" can log in only at a gateway on loopback");
    if (strlen(login->password) > LONGEST_PASSWORD)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "the password is over the limit of %d bytes",
                       LONGEST_PASSWORD);
    if (!login->user[0] || !login->password[0] || strlen(login->user) > LONGEST_USER ||
        !text_is_xml(login->user))
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "the name or the password is wrong");
    return true;
}

/* Whoever has not logged in is not told where the broker is. */
static bool fail_to_connect(Visit *visit, Error *error) {
    /* The pool logs a refusal, once for all who waited for it. */
    if (error->code != CODE_LOGIN && error->code != CODE_DENIED)
        log_event(LOG_WARNING, LOG_FIELDS("user", visit->login.user, "peer", visit->login.address), "%s",
                  error_text(error).text);
    visit->gateway->vitals.failed_logins += error->code == CODE_LOGIN;
    bool is_long = strlen(visit->login.user) + strlen(visit->login.password) > LOGIN_THAT_ALWAYS_FITS;
    if (error->code == CODE_LOGIN)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "the name or the password is wrong%s",
                       is_long ? "; or " LONG_LOGIN_ADVICE : "");
    if (error->code == CODE_DENIED)
        return fail_as(CODE_DENIED, error, ERROR_REFUSED,
                       "the broker does not let this user use its vhost, or make a queue for replies");
    return error->code != CODE_TOO_OFTEN &&
           fail(error, ERROR_UNAVAILABLE,
                "the broker is away, or has too many requests waiting; nothing was done");
}

bool visit_check_login(Visit *visit, Error *error) {
    Holdings *holdings = &visit->holdings;
    Pool *pool = visit->gateway->pool;
    if (!is_worth_trying(visit, error))
        return false;
    bool may_wait = pool_has_accepted(pool, &visit->login)
                        ? holdings_logged_in(holdings, visit->login.user, error)
                        : holdings_begin_login(holdings, visit->login.user, error);
    if (!may_wait)
        return false;
    bool is_accepted = pool_check(pool, &visit->login, error);
    holdings_release(holdings, SHARED_LOGINS);
    if (!is_accepted)
        return fail_to_connect(visit, error);
    return holdings_logged_in(holdings, visit->login.user, error);
}

bool visit_may_read_body(Visit *visit, Error *error) {
    return visit_may_grow(visit, visit->exchange->body.length, error);
}

bool visit_connect(Visit *visit, Error *error) {
    if (!is_worth_trying(visit, error) || !holdings_take(&visit->holdings, SHARED_BROKER, error))
        return false;
    if (!(visit->client = pool_take(visit->gateway->pool, &visit->login, error)))
        return fail_to_connect(visit, error);
    const char *trace = http_field(visit->exchange->headers, HEADER_TRACE);
    visit->client->errand.trace = trace ? text_printable(visit->arena, bytes_of(trace), LONGEST_KEY) : NULL;
    return true;
}

/* The header's draft standard has it in quotes, and most senders leave them out. */
static bool read_key(Visit *visit, const char **key, Error *error) {
    Bytes given = text_trim(bytes_of(http_field(visit->exchange->headers, "Idempotency-Key")));
    if (given.length >= 2 && given.data[0] == '"' && given.data[given.length - 1] == '"')
        given = (Bytes){given.data + 1, given.length - 2};
    bool is_valid = !given.data || (given.length > 0 && given.length <= LONGEST_KEY);
    for (size_t i = 0; given.data && i < given.length; i++)
        is_valid &= isprint((unsigned char)given.data[i]) != 0;
    *key = given.data ? arena_copy(visit->arena, given.data, given.length) : NULL;
    return is_valid ||
           fail(error, ERROR_USAGE, "Idempotency-Key: expected 1 to %d characters of ASCII", LONGEST_KEY);
}

static const char *fingerprint_of(Arena *arena, const Exchange *exchange) {
    Digest digest = digest_of(exchange->body);
    Buffer text = {0};
    buffer_printf(&text, "%s %s %s", digest_format(&digest).text, exchange->method, exchange->path);
    for (const HttpField *field = exchange->query; field; field = field->next)
        buffer_printf(&text, "\1%s\1%s", field->name, field->value);
    digest = digest_of(buffer_bytes(&text));
    buffer_free(&text);
    return arena_printf(arena, "%.32s", digest_format(&digest).text);
}

/* Only a key that the caller gave can have been used before. */
static bool begin_errand(Visit *visit, const char *key, Error *error) {
    Errand *errand = &visit->client->errand;
    errand->retry_key = key;
    if (key && !errand->fingerprint)
        errand->fingerprint = fingerprint_of(visit->arena, visit->exchange);
    if (http_field(visit->exchange->headers, "Idempotency-Key") &&
        !errand_recall(visit->client, visit->arena, error)) {
        errand->commands += error->kind == ERROR_UNAVAILABLE; /* an earlier attempt may have sent some */
        return false;
    }
    if (errand->is_repeat && !http_field(visit->exchange->response.headers, HEADER_DUPLICATE))
        exchange_add_header(visit->exchange, HEADER_DUPLICATE, "true");
    return true;
}

static bool choose_key(Visit *visit, bool may_invent, Error *error) {
    Uuid invented = id_random();
    if (!read_key(visit, &visit->retry_key, error))
        return false;
    if (!visit->retry_key && may_invent)
        visit->retry_key = arena_text(visit->arena, id_format(&invented).text);
    return true;
}

bool visit_begin_writing(Visit *visit, const char *queue, bool may_invent, Error *error) {
    visit->client->queue = queue;
    return choose_key(visit, may_invent, error) && begin_errand(visit, visit->retry_key, error);
}

bool visit_begin_part(Visit *visit, int part, Error *error) {
    if (!visit->retry_key && !choose_key(visit, true, error)) {
        visit->retry_key = NULL;
        return false;
    }
    return begin_errand(visit, arena_printf(visit->arena, "%s/%d", visit->retry_key, part), error);
}

void visit_end_part(Visit *visit) {
    Errand *errand = &visit->client->errand;
    visit->has_sent_commands |= errand->commands > 0;
    *errand = (Errand){.trace = errand->trace, .fingerprint = errand->fingerprint};
}

bool visit_may_grow(Visit *visit, size_t bytes, Error *error) {
    if (bytes <= LARGE_BODY || holdings_have(&visit->holdings, SHARED_JOBS))
        return true;
    return holdings_take(&visit->holdings, SHARED_LARGE_BODIES, error);
}

void visit_leave(Visit *visit) {
    if (visit->client) {
        visit->has_sent_commands |= visit->client->errand.commands > 0;
        pool_give_back(visit->gateway->pool, visit->client);
        visit->client = NULL;
    }
    holdings_release(&visit->holdings, SHARED_BROKER);
    holdings_release(&visit->holdings, SHARED_JOBS);
    holdings_release(&visit->holdings, SHARED_LARGE_BODIES);
}

void visit_hold_answer(Visit *visit) {
    Exchange *exchange = visit->exchange;
    int64_t bytes = response_size(&exchange->response) + (int64_t)exchange->arena.size;
    Storage storage = exchange->response.file ? KEPT_ON_DISK : KEPT_IN_MEMORY;
    Error error;
    if (!exchange->response.file)
        holdings_release(&visit->holdings, SHARED_DOWNLOADS);
    if (bytes <= LARGE_BODY || !visit->holdings.user)
        return;
    if (visit->has_sent_commands || exchange->response.status != HTTP_OK) {
        holdings_add_bytes_anyway(&visit->holdings, bytes);
    } else if (!holdings_add_bytes(&visit->holdings, bytes, storage, &error)) {
        exchange_remove_header(exchange, "Content-Disposition");
        exchange_remove_header(exchange, "ETag");
        visit_fail(visit, &error);
    }
}

static HttpStatus status_of(const Error *error) {
    static const HttpStatus by_detail[] = {
        [CODE_LOGIN] = HTTP_UNAUTHORIZED,          [CODE_DENIED] = HTTP_FORBIDDEN,
        [CODE_NOT_FOUND] = HTTP_NOT_FOUND,         [CODE_AMBIGUOUS] = HTTP_CONFLICT,
        [CODE_INVALID] = HTTP_BAD_REQUEST,         [CODE_TOO_LARGE] = HTTP_TOO_LARGE,
        [CODE_TOO_SLOW] = HTTP_GATEWAY_TIMEOUT,    [CODE_TOO_OFTEN] = HTTP_TOO_MANY_REQUESTS,
        [CODE_INTERNAL] = HTTP_INTERNAL_ERROR,     [CODE_EXISTS] = HTTP_CONFLICT,
        [CODE_UNSUPPORTED] = HTTP_NOT_IMPLEMENTED, [CODE_NO_ROOM] = HTTP_UNAVAILABLE,
    };
    if (error->code != CODE_NONE)
        return by_detail[error->code];
    return error->kind == ERROR_USAGE         ? HTTP_BAD_REQUEST
           : error->kind == ERROR_UNAVAILABLE ? HTTP_UNAVAILABLE
                                              : HTTP_UNPROCESSABLE;
}

Mishap visit_mishap(Visit *visit, const Error *error) {
    Mishap mishap = {.status = status_of(error), .detail = arena_text(visit->arena, error_text(error).text)};
    const Client *client = visit->client;
    /* A broker that ends a connection for a reason of its own has not said no to the request. */
    if (client && client->has_failed && error->code == CODE_NONE)
        mishap.status = HTTP_UNAVAILABLE;
    if (mishap.status != HTTP_UNAVAILABLE || !client || client->errand.commands == 0)
        return mishap;
    mishap.is_outcome_unknown = true;
    mishap.retry_key = visit->retry_key;
    const char *advice =
        mishap.retry_key
            ? arena_printf(
                  visit->arena,
                  "repeat the request with the header \"Idempotency-Key: %s\", and it is executed only once",
                  mishap.retry_key)
            : "it is safe to send the same bytes again";
    mishap.detail = arena_printf(
        visit->arena,
        "the outcome is unknown: the command may have been executed, or may still be; %s. The cause: %s",
        advice, mishap.detail);
    return mishap;
}

void mishap_add_headers(Visit *visit, const Mishap *mishap) {
    Exchange *exchange = visit->exchange;
    /* For Basic a browser would open its own dialog over a page that has a form. */
    bool is_of_page = http_field(exchange->headers, "X-Requested-With") != NULL;
    if (mishap->status == HTTP_UNAUTHORIZED)
        exchange_add_header(exchange, "WWW-Authenticate",
                            is_of_page ? "Cookie realm=\"cirbus\""
                                       : "Basic realm=\"cirbus\", charset=\"UTF-8\"");
    if (mishap->status == HTTP_UNAVAILABLE || mishap->status == HTTP_TOO_MANY_REQUESTS)
        exchange_add_header(exchange, "Retry-After", RETRY_AFTER_SECONDS);
    exchange_add_header(exchange, HEADER_OUTCOME, mishap->is_outcome_unknown ? "unknown" : NULL);
    exchange_add_header(exchange, "Idempotency-Key", mishap->retry_key);
}

const char *mishap_as_json(Arena *arena, const Mishap *mishap) {
    Buffer json = {0};
    if (mishap->is_outcome_unknown) {
        buffer_add(&json, ",\"outcome\":\"unknown\"");
        text_add_json_member(&json, "idempotency_key", mishap->retry_key);
    }
    return text_take(arena, &json);
}

bool visit_fail(Visit *visit, const Error *error) {
    Mishap mishap = visit_mishap(visit, error);
    mishap_add_headers(visit, &mishap);
    if (visit->exchange->refuse)
        return exchange_refuse(visit->exchange, mishap.status, "%s", mishap.detail);
    problem_add_json(exchange_respond(visit->exchange, mishap.status, PROBLEM_TYPE), mishap.status,
                     mishap.detail, mishap_as_json(visit->arena, &mishap));
    return false;
}
