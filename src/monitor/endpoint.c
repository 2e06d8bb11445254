#include "monitor/endpoint.h"

#include "base/text.h"
#include "http/listener.h"

enum { MOST_CONNECTIONS = 256, PATIENCE_MS = 10000, LONGEST_BODY = 4096 };

bool health_has_path(const char *path) {
    return text_is_listed((const char *[]){"/healthz", "/readyz", "/metrics", NULL}, path);
}

void health_answer(const Health *health, Exchange *exchange) {
    Buffer *body = exchange_respond(exchange, HTTP_OK, PLAIN_TEXT_TYPE);
    Response *response = &exchange->response;
    exchange_add_header(exchange, "Allow", "GET, HEAD");
    if (!text_equal(exchange->method, "GET")) {
        response->status = HTTP_WRONG_METHOD;
    } else if (text_equal(exchange->path, "/metrics")) {
        response->content_type = PLAIN_TEXT_TYPE "; version=0.0.4";
        health->render_metrics(health->subject, body);
    } else if (text_equal(exchange->path, "/readyz")) {
        health->explain_unreadiness(health->subject, body);
        response->status = body->length ? HTTP_UNAVAILABLE : HTTP_OK;
        if (body->length == 0)
            buffer_add(body, "ready\n");
    } else if (text_equal(exchange->path, "/healthz")) {
        buffer_add(body, "alive\n");
    } else {
        response->status = HTTP_NOT_FOUND;
        buffer_add(body, "there are /healthz, /readyz and /metrics\n");
    }
}

static void render(void *metrics, Buffer *text) {
    metrics_render(metrics, text);
}

static void explain(void *metrics, Buffer *text) {
    metrics_explain_unreadiness(metrics, text);
}

static void admit(void *subject, Exchange *exchange) {
    (void)subject;
    exchange->body_limit = LONGEST_BODY;
}

static void answer_by_health(void *health, Exchange *exchange) {
    health_answer(health, exchange);
}

static void answer_by_metrics(void *metrics, Exchange *exchange) {
    health_answer(&(Health){render, explain, metrics}, exchange);
}

static HttpServer *start(const char *address, const HttpService *service, Error *error) {
    ServerSettings settings = {listener_open("listen", address, error), .most_connections = MOST_CONNECTIONS,
                               .patience_ms = PATIENCE_MS};
    if (settings.listener < 0)
        return NULL;
    return http_server_start(&settings, service, error);
}

HttpServer *health_serve(const char *address, Health *health, Error *error) {
    return start(address, &(HttpService){admit, answer_by_health, .argument = health}, error);
}

HttpServer *health_serve_metrics(const char *address, Metrics *metrics, Error *error) {
    return start(address, &(HttpService){admit, answer_by_metrics, .argument = metrics}, error);
}
