#include "gateway/doors.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/origin.h"

/* The last takes what no other does. */
static const Door *const doors[] = {&soap_door, &bods_door, &api_door, &pps_door, &eie_door, &console_door};

static size_t door_for(const char *path) {
    size_t place = 0;
    for (; place + 1 < COUNT_OF(doors); place++) {
        const char *own = doors[place]->path;
        if (own[strlen(own) - 1] == '/' ? text_starts_with(path, own) : text_equal(path, own))
            break;
    }
    return place;
}

static void admit(void *argument, Exchange *exchange) {
    Gateway *gateway = argument;
    Visit *visit = exchange->state = ARENA_NEW(&exchange->arena, Visit);
    *visit = (Visit){gateway,
                     exchange,
                     &exchange->arena,
                     doors[door_for(exchange->path)],
                     .started_at = clock_micros(),
                     .holdings.shares = &gateway->shares};
    exchange->refuse = visit->door->refuse;
    exchange->body_limit = gateway->settings.longest_body;
    exchange_add_header(exchange, "Cache-Control", "no-store");
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    exchange_add_header(exchange, "Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'");
    visit_read_login(visit);
    if (gateway->is_stopping)
        exchange_refuse(exchange, HTTP_UNAVAILABLE, "this gateway is stopping; nothing was done");
    else if (!text_equal(exchange->method, "GET") && origin_is_foreign(visit))
        exchange_refuse(exchange, HTTP_FORBIDDEN, "a page of another site may not send this");
    else
        visit->door->admit(visit);
}

static bool log_in_early(Visit *visit, Error *error) {
    bool is_first_part = !holdings_have(&visit->holdings, SHARED_BYTES);
    if (visit->login.password || !visit->door->read_early_login || !is_first_part)
        return true;
    visit->door->read_early_login(visit);
    return !visit->login.password || visit_check_login(visit, error);
}

static bool make_room(void *gateway, Exchange *exchange, int64_t bytes) {
    (void)gateway;
    Visit *visit = exchange->state;
    Error error;
    if (log_in_early(visit, &error) && holdings_add_bytes(&visit->holdings, bytes, KEPT_ON_DISK, &error))
        return true;
    holdings_release(&visit->holdings, SHARED_BYTES);
    return visit_fail(visit, &error);
}

/* A stream's own thread leaves when it is done. */
static void answer(void *gateway, Exchange *exchange) {
    (void)gateway;
    Visit *visit = exchange->state;
    visit->door->answer(visit);
    if (exchange->stream)
        return;
    visit_leave(visit);
    visit_hold_answer(visit);
}

static void conclude(void *gateway, Exchange *exchange) {
    Visit *visit = exchange->state;
    if (visit)
        holdings_release_all(&visit->holdings);
    Vitals *vitals = &((Gateway *)gateway)->vitals;
    int64_t micros = visit ? clock_micros() - visit->started_at : 0;
    vitals->doors[door_for(exchange->path)].responses[exchange->response.status]++;
    vitals->doors[door_for(exchange->path)].micros += micros;
    log_event(
        LOG_DEBUG,
        LOG_FIELDS("user", visit && visit->login.password ? visit->login.user : NULL, "peer", exchange->peer),
        "%s %s: %d in %.1f ms", exchange->method, exchange->path, exchange->response.status,
        (double)micros / 1000);
}

HttpService doors_open(Gateway *gateway) {
    for (size_t place = 0; place < COUNT_OF(doors); place++)
        gateway->vitals.doors[place].name = doors[place]->name;
    return (HttpService){admit, answer, conclude, gateway, make_room};
}
