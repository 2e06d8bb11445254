#include "gateway/router.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/api/handler.h"
#include "gateway/bods.h"
#include "gateway/console.h"
#include "gateway/eie/handler.h"
#include "gateway/pps/handler.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "gateway/request/origin.h"
#include "gateway/soap/handler.h"

/* The last takes what no other does. */
static const ProtocolHandler *const handlers[] = {&soap_handler, &bods_handler, &api_handler,
                                                  &pps_handler,  &eie_handler,  &console_handler};

static bool serves_path(const ProtocolHandler *handler, const char *path) {
    bool is_prefix = handler->path[strlen(handler->path) - 1] == '/';
    return is_prefix ? text_starts_with(path, handler->path) : text_equal(path, handler->path);
}

/* Its index among the handlers. */
static size_t find_handler(const char *path) {
    size_t last = COUNT_OF(handlers) - 1;
    for (size_t i = 0; i < last; i++)
        if (serves_path(handlers[i], path))
            return i;
    return last;
}

static void check_headers(void *argument, Exchange *exchange) {
    Gateway *gateway = argument;
    HttpRequest *http = ARENA_NEW(&exchange->arena, HttpRequest);
    exchange->state = http;
    *http = (HttpRequest){.gateway = gateway,
                          .exchange = exchange,
                          .arena = &exchange->arena,
                          .handler = handlers[find_handler(exchange->path)],
                          .started_at = clock_micros(),
                          .reservations.shares = &gateway->shares};
    exchange->refuse = http->handler->refuse;
    exchange->body_limit = gateway->settings.longest_body;
    exchange_add_header(exchange, "Cache-Control", "no-store");
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    exchange_add_header(exchange, "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
    login_read_basic(http);
    if (gateway->is_stopping)
        exchange_refuse(exchange, HTTP_UNAVAILABLE, "this gateway is stopping; nothing was done");
    else if (!text_equal(exchange->method, "GET") && origin_is_foreign(http))
        exchange_refuse(exchange, HTTP_FORBIDDEN, "a page of another site may not send this");
    else
        http->handler->check_headers(http);
}

static bool check_early_login(HttpRequest *http, Error *error) {
    bool is_first_part = !reservations_have(&http->reservations, SHARED_BYTES);
    if (http->login.password || !http->handler->read_early_login || !is_first_part)
        return true;
    http->handler->read_early_login(http);
    if (!http->login.password)
        return true;
    return login_check(http, error);
}

static bool reserve_upload(void *gateway, Exchange *exchange, int64_t bytes) {
    (void)gateway;
    HttpRequest *http = exchange->state;
    Error error;
    if (check_early_login(http, &error) &&
        reservations_add_bytes(&http->reservations, bytes, KEPT_ON_DISK, &error))
        return true;
    http_error_respond(http, &error);
    return false;
}

static void release_upload(void *gateway, Exchange *exchange) {
    (void)gateway;
    HttpRequest *http = exchange->state;
    reservations_release(&http->reservations, SHARED_BYTES);
}

/* Counts a response that is not streamed against its user's share until it has been sent. If it does not fit,
 * and nothing was written, a refusal replaces it. */
static void reserve_response(HttpRequest *http) {
    Exchange *exchange = http->exchange;
    int64_t bytes = response_size(&exchange->response) + (int64_t)exchange->arena.size;
    ByteStorage storage = exchange->response.file ? KEPT_ON_DISK : KEPT_IN_MEMORY;
    Error error;
    if (!exchange->response.file)
        reservations_release(&http->reservations, SHARED_DOWNLOADS);
    if (bytes <= LARGE_BODY || !http->reservations.user)
        return;
    if (http->has_sent_commands || exchange->response.status != HTTP_OK) {
        reservations_force_bytes(&http->reservations, bytes);
    } else if (!reservations_add_bytes(&http->reservations, bytes, storage, &error)) {
        exchange_remove_header(exchange, "Content-Disposition");
        exchange_remove_header(exchange, "ETag");
        http_error_respond(http, &error);
    }
}

/* A streamed response's own thread ends the work. */
static void handle(void *gateway, Exchange *exchange) {
    (void)gateway;
    HttpRequest *http = exchange->state;
    http->handler->handle(http);
    if (exchange->stream)
        return;
    http_request_end_work(http);
    reserve_response(http);
}

static void finish(void *gateway, Exchange *exchange) {
    HttpRequest *http = exchange->state;
    if (http)
        reservations_release_all(&http->reservations);
    GatewayMetrics *metrics = &((Gateway *)gateway)->metrics;
    int64_t micros = http ? clock_micros() - http->started_at : 0;
    metrics->handlers[find_handler(exchange->path)].responses[exchange->response.status]++;
    metrics->handlers[find_handler(exchange->path)].micros += micros;
    log_event(
        LOG_DEBUG,
        LOG_FIELDS("user", http && http->login.password ? http->login.user : NULL, "peer", exchange->peer),
        "%s %s: %d in %.1f ms", exchange->method, exchange->path, exchange->response.status,
        (double)micros / 1000);
}

HttpService router_open(Gateway *gateway) {
    for (size_t index = 0; index < COUNT_OF(handlers); index++)
        gateway->metrics.handlers[index].name = handlers[index]->name;
    return (HttpService){
        .check_headers = check_headers,
        .handle = handle,
        .finish = finish,
        .reserve_upload = reserve_upload,
        .release_upload = release_upload,
        .argument = gateway,
    };
}
