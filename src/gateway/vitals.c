#include "gateway/vitals.h"

#include "base/clock.h"
#include "base/text.h"
#include "monitor/page.h"

enum { PROBE_EVERY_MS = 500 };

/* The gateway has no login of its own, so it can only knock. */
static bool is_ready(Vitals *vitals) {
    int64_t last = vitals->probed_at;
    if (clock_millis() - last >= PROBE_EVERY_MS &&
        atomic_compare_exchange_strong(&vitals->probed_at, &last, INT64_MAX)) {
        vitals->is_broker_away = !broker_is_reachable(vitals->broker, &(Error){0});
        vitals->probed_at = clock_millis();
    }
    return !vitals->is_broker_away;
}

static void explain_unreadiness(void *vitals, Buffer *text) {
    if (!is_ready(vitals))
        buffer_add(text, "the broker takes no connection\n");
}

static void add_requests(MetricsPage *page, const Vitals *vitals) {
    page_begin_family(page, "http_requests_total", "counter",
                      "HTTP requests by door and status; 0 is one that was cut off.");
    for (size_t door = 0; vitals->doors[door].name; door++) {
        const char *label = page_label(page, NULL, "door", vitals->doors[door].name);
        for (int status = 0; status < HTTP_STATUS_COUNT; status++)
            if (vitals->doors[door].responses[status] || status == HTTP_OK || status == HTTP_UNAVAILABLE)
                page_add_sample(page, page_label(page, label, "status", text_of_number(&page->arena, status)),
                                vitals->doors[door].responses[status]);
    }
    page_begin_family(page, "http_request_seconds_total", "counter", "The time that those took.");
    for (size_t door = 0; vitals->doors[door].name; door++)
        buffer_printf(page->text, "cirbus_%s{door=\"%s\"} %.6f\n", page->name, vitals->doors[door].name,
                      (double)vitals->doors[door].micros / 1e6);
}

static void render_metrics(void *argument, Buffer *text) {
    Vitals *vitals = argument;
    MetricsPage page = {.text = text};
    HttpServer *server = vitals->server;
    page_add_status(&page, is_ready(vitals), "Whether the broker takes connections.");
    add_requests(&page, vitals);
    page_add_single(&page, "http_failed_logins_total", "counter", "Logins that the broker refused.",
                    vitals->failed_logins);
    page_add_single(&page, "http_connections", "gauge", "Open HTTP connections.",
                    server ? http_server_connections(server) : 0);
    page_add_single(&page, "http_broker_connections", "gauge", "Open connections to the broker.",
                    pool_connections(vitals->pool));
    arena_free(&page.arena);
}

Health vitals_health(Vitals *vitals) {
    return (Health){render_metrics, explain_unreadiness, vitals};
}
