/* door.c: /api/v1/. A route reads its parameters, calls the function that its subcommand calls, and presents
 * the same rows. */
#include "base/text.h"
#include "gateway/api/events.h"
#include "gateway/api/openapi.h"
#include "gateway/api/parameters.h"
#include "gateway/cookie.h"
#include "gateway/doors.h"
#include "gateway/origin.h"
#include "http/stream.h"

static bool is_description(const Visit *visit) {
    return text_equal(visit->exchange->path, API_PATH "openapi.json");
}

static const Route *find_route(Visit *visit) {
    Exchange *exchange = visit->exchange;
    const char *methods = NULL;
    for (const Route *const *route = routes; *route; route++) {
        if (!text_equal((*route)->name, exchange->path + strlen(API_PATH)))
            continue;
        if (text_equal((*route)->method, exchange->method))
            return *route;
        methods =
            methods ? arena_printf(visit->arena, "%s, %s", methods, (*route)->method) : (*route)->method;
    }
    if (methods)
        visit_allows(visit, methods);
    else
        exchange_refuse(exchange, HTTP_NOT_FOUND, "there is no route %s; see " API_PATH "openapi.json",
                        exchange->path);
    return NULL;
}

static void admit(Visit *visit) {
    Exchange *exchange = visit->exchange;
    Error error;
    if (is_description(visit)) {
        visit_allows(visit, "GET");
        return;
    }
    cookie_read(visit);
    if (text_equal(exchange->method, "DELETE") && text_equal(exchange->path, API_PATH "session"))
        cookie_take_back(visit);
    if (!visit_check_login(visit, &error)) {
        if (error.code == CODE_LOGIN && cookie_is_long(visit) &&
            !http_field(exchange->headers, "Authorization"))
            cookie_take_back(visit);
        visit_fail(visit, &error);
        return;
    }
    const Route *route = visit->route = find_route(visit);
    if (!route)
        return;
    int64_t longest_json = route->longest_json ? route->longest_json : LONGEST_JSON;
    if (route->body == BODY_FILE)
        exchange->body_limit = visit->gateway->settings.longest_file;
    else if (exchange->body_limit > longest_json)
        exchange->body_limit = longest_json;
    visit_has_plain_body(visit, route->body == BODY_FILE ? "the file" : "JSON");
}

static bool check_body(Call *call, Error *error) {
    const Exchange *exchange = call->visit->exchange;
    BodyKind kind = call->route->body;
    if (exchange->body.length == 0 || kind == BODY_FILE)
        return true;
    if (kind == BODY_NONE)
        return fail(error, ERROR_USAGE, "this takes no body; give its parameters in the URL");
    if (exchange_has_type(exchange, JSON_TYPE))
        return visit_may_read_body(call->visit, error);
    call->failure_status = HTTP_WRONG_MEDIA_TYPE;
    return fail(error, ERROR_USAGE, "the body must be JSON, with the header \"Content-Type: " JSON_TYPE "\"");
}

static void tell_failure(Call *call, const Error *error) {
    Visit *visit = call->visit;
    Mishap mishap = visit_mishap(visit, error);
    HttpStatus status = call->failure_status ? call->failure_status : mishap.status;
    const char *detail = parameters_reword(call->arena, call->route, mishap.detail);
    buffer_add(&call->failure_members, mishap_as_json(call->arena, &mishap));
    if (!call->events.is_streaming) {
        mishap_add_headers(visit, &mishap);
        problem_add_json(exchange_respond(visit->exchange, status, PROBLEM_TYPE), status, detail,
                         call->failure_members.data);
        return;
    }
    Buffer *json = event_begin(call, "problem");
    buffer_add(json, ",\"problem\":");
    problem_add_json(json, status, detail, call->failure_members.data);
    event_end(call);
    events_finish(call);
}

static void run_route(Exchange *exchange) {
    Visit *visit = exchange->state;
    Call call = {visit, visit->arena, .route = visit->route};
    Error error = {0};
    bool is_done = check_body(&call, &error) &&
                   parameters_read(&call, exchange->query, exchange->body, &error) &&
                   (!call.route->is_job || holdings_take(&visit->holdings, SHARED_JOBS, &error)) &&
                   call.route->run(&call, &error);
    if (!is_done && call.route->is_job && visit->gateway->is_stopping)
        fail(&error, ERROR_UNAVAILABLE, "this gateway is stopping");
    if (!is_done)
        tell_failure(&call, &error);
    buffer_free(&call.failure_members);
    buffer_free(&call.events.held);
    visit_leave(visit);
}

static void answer(Visit *visit) {
    if (is_description(visit))
        openapi_write(visit->arena, origin_of_gateway(visit),
                      exchange_respond(visit->exchange, HTTP_OK, JSON_TYPE));
    else if (((const Route *)visit->route)->is_job)
        stream_start(visit->exchange, run_route);
    else
        run_route(visit->exchange);
}

const Door api_door = {.name = "api", .path = API_PATH, .admit = admit, .answer = answer};
