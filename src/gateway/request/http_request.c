#include "gateway/request/http_request.h"

#include "base/text.h"

bool http_request_check_method(HttpRequest *http, const char *methods) {
    Exchange *exchange = http->exchange;
    if (strstr(arena_printf(http->arena, " %s,", methods),
               arena_printf(http->arena, " %s,", exchange->method)))
        return true;
    exchange_add_header(exchange, "Allow", methods);
    return exchange_refuse(exchange, HTTP_WRONG_METHOD, "%s takes %s", exchange->path, methods);
}

bool http_request_check_plain_body(HttpRequest *http, const char *wanted) {
    Exchange *exchange = http->exchange;
    if (!text_equal(text_or(http_field(exchange->headers, "Content-Encoding"), "identity"), "identity"))
        return exchange_refuse(exchange, HTTP_WRONG_MEDIA_TYPE, "the body must not be compressed");
    if (!exchange_has_content_type(exchange, "multipart/form-data"))
        return true;
    return exchange_refuse(exchange, HTTP_WRONG_MEDIA_TYPE,
                           "send %s as the body, not in a form; with curl, by --data-binary", wanted);
}

bool http_request_read_path(HttpRequest *http, const char *form, Field *const *parts, size_t count) {
    const TextList *segments = &http->exchange->segments;
    bool fits = segments->count == count + 1;
    for (size_t i = 0; fits && i < count; i++) {
        char *part = arena_text(http->arena, segments->items[i + 1]);
        fits = text_collapse_spaces(part) > 0;
        parts[i]->text = part;
    }
    if (fits)
        return true;
    return exchange_refuse(http->exchange, HTTP_NOT_FOUND, "expected the path %s", form);
}

bool http_request_reserve_body(HttpRequest *http, Error *error) {
    return http_request_reserve_memory(http, http->exchange->body.length, error);
}

bool http_request_reserve_memory(HttpRequest *http, size_t bytes, Error *error) {
    if (bytes <= LARGE_BODY || reservations_have(&http->reservations, SHARED_JOBS))
        return true;
    return reservations_take(&http->reservations, SHARED_LARGE_BODIES, error);
}

void http_request_end_work(HttpRequest *http) {
    if (http->client) {
        if (http->client->context.commands > 0)
            http->has_sent_commands = true;
        pool_release(http->gateway->pool, http->client);
        http->client = NULL;
    }
    reservations_release(&http->reservations, SHARED_BROKER);
    reservations_release(&http->reservations, SHARED_JOBS);
    reservations_release(&http->reservations, SHARED_LARGE_BODIES);
}
