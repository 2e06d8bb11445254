#include "gateway/state/metrics.h"

#include "base/clock.h"
#include "base/text.h"
#include "monitor/metrics_page.h"

enum { PROBE_EVERY_MS = 500 };

/* The gateway has no login of its own, so it only checks that the broker takes a connection. */
static bool is_ready(GatewayMetrics *metrics) {
    int64_t last = metrics->probed_at;
    if (clock_millis() - last >= PROBE_EVERY_MS &&
        atomic_compare_exchange_strong(&metrics->probed_at, &last, INT64_MAX)) {
        metrics->is_broker_away = !broker_is_reachable(metrics->broker, &(Error){0});
        metrics->probed_at = clock_millis();
    }
    return !metrics->is_broker_away;
}

static void explain_unreadiness(void *metrics, Buffer *text) {
    if (!is_ready(metrics))
        buffer_add(text, "the broker takes no connection\n");
}

static void add_requests(MetricsPage *page, const GatewayMetrics *metrics) {
    metrics_page_begin_family(page, "http_requests_total", "counter",
                              "HTTP requests by door and status; 0 is one that was cut off.");
    for (size_t handler = 0; metrics->handlers[handler].name; handler++) {
        const char *label = metrics_page_label(page, NULL, "door", metrics->handlers[handler].name);
        for (int status = 0; status < HTTP_STATUS_COUNT; status++)
            if (metrics->handlers[handler].responses[status] || status == HTTP_OK ||
                status == HTTP_UNAVAILABLE)
                metrics_page_add_sample(
                    page, metrics_page_label(page, label, "status", text_of_number(&page->arena, status)),
                    metrics->handlers[handler].responses[status]);
    }
    metrics_page_begin_family(page, "http_request_seconds_total", "counter", "The time that those took.");
    for (size_t handler = 0; metrics->handlers[handler].name; handler++)
        buffer_printf(page->text, "cirbus_%s{door=\"%s\"} %.6f\n", page->name,
                      metrics->handlers[handler].name, (double)metrics->handlers[handler].micros / 1e6);
}

static void render_metrics(void *argument, Buffer *text) {
    GatewayMetrics *metrics = argument;
    MetricsPage page = {.text = text};
    HttpServer *server = metrics->server;
    metrics_page_add_status(&page, is_ready(metrics), "Whether the broker takes connections.");
    add_requests(&page, metrics);
    metrics_page_add_single(&page, "http_failed_logins_total", "counter", "Logins that the broker refused.",
                            metrics->failed_logins);
    metrics_page_add_single(&page, "http_connections", "gauge", "Open HTTP connections.",
                            server ? http_server_connections(server) : 0);
    metrics_page_add_single(&page, "http_broker_connections", "gauge", "Open connections to the broker.",
                            pool_connection_count(metrics->pool));
    arena_free(&page.arena);
}

Health gateway_metrics_health(GatewayMetrics *metrics) {
    return (Health){render_metrics, explain_unreadiness, metrics};
}
