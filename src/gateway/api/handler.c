#include "gateway/api/handler.h"

#include "base/text.h"
#include "gateway/api/events.h"
#include "gateway/api/openapi.h"
#include "gateway/api/parameters.h"
#include "gateway/request/cookie.h"
#include "gateway/request/http_error.h"
#include "gateway/request/login.h"
#include "gateway/request/origin.h"
#include "http/stream.h"

static bool is_description(const HttpRequest *http) {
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
        methods = methods ? arena_printf(http->arena, "%s, %s", methods, (*route)->method) : (*route)->method;
    }
    if (methods)
        http_request_check_method(http, methods);
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "there is no route %s; see " API_PATH "openapi.json",
                        exchange->path);
    return NULL;
}

static void check_headers(HttpRequest *http) {
    Exchange *exchange = http->exchange;
    Error error;
    if (is_description(http)) {
        http_request_check_method(http, "GET");
        return;
    }
    cookie_read(http);
    if (text_equal(exchange->method, "DELETE") && text_equal(exchange->path, API_PATH "session"))
        cookie_clear(http);
    if (!login_check(http, &error)) {
        if (error.code == CODE_LOGIN && cookie_is_long(http) &&
            !http_field(exchange->headers, "Authorization"))
            cookie_clear(http);
        http_error_respond(http, &error);
        return;
    }
    const Route *route = http->handler_data = find_route(http);
    if (!route)
        return;
    int64_t longest_json = route->longest_json ? route->longest_json : LONGEST_JSON;
    if (route->body == BODY_FILE)
        exchange->body_limit = http->gateway->settings.longest_file;
    else if (exchange->body_limit > longest_json)
        exchange->body_limit = longest_json;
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

static void tell_failure(ApiRequest *api, const Error *error) {
    HttpRequest *http = api->http;
    HttpError failure = http_error_from(http, error, &wording_of_flags);
    HttpStatus status = api->problem_status ? api->problem_status : failure.status;
    const char *detail = parameters_reword(api->arena, api->route, failure.detail);
    buffer_add(&api->problem_members, mishap_as_json(api->arena, &failure));
    if (!api->events.is_streaming) {
        http_error_add_headers(http, &failure);
        problem_add_json(exchange_respond(http->exchange, status, PROBLEM_TYPE), status, detail,
                         api->problem_members.data);
        return;
    }
    Buffer *json = event_begin(api, "problem");
    buffer_add(json, ",\"problem\":");
    problem_add_json(json, status, detail, api->problem_members.data);
    event_end(api);
    events_finish(api);
}

static void run_route(Exchange *exchange) {
    HttpRequest *http = exchange->state;
    ApiRequest api = {http, http->arena, .route = http->handler_data};
    Error error = {0};
    bool is_done = check_body(&api, &error) &&
                   parameters_read(&api, exchange->query, exchange->body, &error) &&
                   (!api.route->is_job || reservations_take(&http->reservations, SHARED_JOBS, &error)) &&
                   api.route->run(&api, &error);
    if (!is_done && api.route->is_job && http->gateway->is_stopping)
        fail(&error, ERROR_UNAVAILABLE, "this gateway is stopping");
    if (!is_done)
        tell_failure(&api, &error);
    buffer_free(&api.problem_members);
    buffer_free(&api.events.held);
    http_request_end_work(http);
}

static void handle(HttpRequest *http) {
    if (is_description(http))
        openapi_write(http->arena, origin_of_gateway(http),
                      exchange_respond(http->exchange, HTTP_OK, JSON_TYPE));
    else if (((const Route *)http->handler_data)->is_job)
        stream_start(http->exchange, run_route);
    else
        run_route(http->exchange);
}

const ProtocolHandler api_handler = {
    .name = "api", .path = API_PATH, .check_headers = check_headers, .handle = handle};
