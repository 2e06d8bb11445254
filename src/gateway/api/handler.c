#include "gateway/api/handler.h"

#include "base/text.h"
#include "gateway/api/events.h"
#include "gateway/api/openapi.h"
#include "gateway/api/parameters.h"
#include "gateway/api/routes.h"
#include "gateway/request/cookie.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "gateway/request/origin.h"
#include "http/stream.h"

static bool is_for_openapi(const HttpRequest *http) {
    return text_equal(http->exchange->path, API_PATH "openapi.json");
}

static const Route *find_route(HttpRequest *http) {
    Exchange *exchange = http->exchange;
    const char *methods = NULL;
    for (const Route *const *route = api_routes; *route; route++) {
        if (!text_equal((*route)->name, exchange->path + strlen(API_PATH)))
            continue;
        if (text_equal((*route)->method, exchange->method))
            return *route;
        if (methods)
            methods = arena_printf(http->arena, "%s, %s", methods, (*route)->method);
        else
            methods = (*route)->method;
    }
    if (methods)
        http_request_check_method(http, methods);
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "there is no route %s; see " API_PATH "openapi.json",
                        exchange->path);
    return NULL;
}

static bool authenticate(HttpRequest *http) {
    const Exchange *exchange = http->exchange;
    cookie_read(http);
    bool is_logging_out =
        text_equal(exchange->method, "DELETE") && text_equal(exchange->path, API_PATH "session");
    if (is_logging_out)
        cookie_clear(http);
    Error error;
    if (login_check(http, &error))
        return true;
    if (error.code == CODE_LOGIN && cookie_is_long(http) && !http_field(exchange->headers, "Authorization"))
        cookie_clear(http);
    http_error_respond(http, &error);
    return false;
}

static void limit_body(HttpRequest *http, const Route *route) {
    Exchange *exchange = http->exchange;
    int64_t longest_json = route->longest_json ? route->longest_json : LONGEST_JSON;
    if (route->body == BODY_FILE)
        exchange->body_limit = http->gateway->settings.longest_file;
    else if (exchange->body_limit > longest_json)
        exchange->body_limit = longest_json;
}

static void check_headers(HttpRequest *http) {
    if (is_for_openapi(http)) {
        http_request_check_method(http, "GET");
        return;
    }
    if (!authenticate(http))
        return;
    const Route *route = find_route(http);
    if (!route)
        return;
    http->handler_data = route;
    limit_body(http, route);
    http_request_check_plain_body(http, route->body == BODY_FILE ? "the file" : "JSON");
}

static bool check_body(ApiRequest *api, Error *error) {
    const Exchange *exchange = api->http->exchange;
    BodyKind kind = api->route->body;
    if (exchange->body.length == 0 || kind == BODY_FILE)
        return true;
    if (kind == BODY_NONE)
        return fail(error, ERROR_USAGE, "this takes no body; give its parameters in the URL");
    if (exchange_has_content_type(exchange, JSON_TYPE))
        return http_request_reserve_body(api->http, error);
    api->problem_status = HTTP_WRONG_MEDIA_TYPE;
    return fail(error, ERROR_USAGE, "the body must be JSON, with the header \"Content-Type: " JSON_TYPE "\"");
}

static void report_failure(ApiRequest *api, const Error *error) {
    HttpRequest *http = api->http;
    Wording wording = route_wording(api->route);
    HttpError failure = http_error_from(http, error, &wording);
    if (!api->events.is_streaming)
        http_error_add_headers(http, &failure);
    if (api->problem_status)
        failure.status = api->problem_status;
    const char *members = buffer_text(&api->problem_members.text);
    if (api->events.is_streaming) {
        json_write_http_error(event_begin(&api->events, "problem"), "problem", &failure, members);
        event_end_last(&api->events);
    } else {
        JsonWriter json = {0};
        json_write_http_error(&json, NULL, &failure, members);
        exchange_respond_with_json(http->exchange, failure.status, PROBLEM_TYPE, &json);
    }
}

static bool run_route(ApiRequest *api, Error *error) {
    const Exchange *exchange = api->http->exchange;
    if (!check_body(api, error))
        return false;
    if (!parameters_read(api, exchange->query, exchange->body, error))
        return false;
    if (api->route->is_job && !reservations_take(&api->http->reservations, SHARED_JOBS, error))
        return false;
    return api->route->run(api, error);
}

static void respond_by_route(Exchange *exchange) {
    HttpRequest *http = exchange->state;
    ApiRequest api = {.http = http, .arena = http->arena, .route = http->handler_data, .events.http = http};
    Error error = {0};
    if (!run_route(&api, &error)) {
        if (api.route->is_job && http->gateway->is_stopping)
            fail(&error, ERROR_UNAVAILABLE, "this gateway is stopping");
        report_failure(&api, &error);
    }
    buffer_free(&api.response.text);
    buffer_free(&api.events.unsent.text);
    buffer_free(&api.problem_members.text);
    http_request_end_work(http);
}

static void respond_with_openapi(HttpRequest *http) {
    JsonWriter json = {.is_indented = true};
    json_write_openapi(&json, origin_of_gateway(http));
    exchange_respond_with_json(http->exchange, HTTP_OK, JSON_TYPE, &json);
}

static void handle(HttpRequest *http) {
    const Route *route = http->handler_data;
    if (is_for_openapi(http))
        respond_with_openapi(http);
    else if (route->is_job)
        stream_start(http->exchange, respond_by_route);
    else
        respond_by_route(http->exchange);
}

const ProtocolHandler api_handler = {
    .name = "api", .path = API_PATH, .check_headers = check_headers, .handle = handle};
