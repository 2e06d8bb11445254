#include "monitor/metrics.h"

#include <inttypes.h>

#include "base/text.h"
#include "broker/names.h"
#include "monitor/metrics_page.h"

static const char *const server_names[] = {[SERVER_BROKER] = "broker", [SERVER_DATABASE] = "database"};

enum { MICROS_PER_SECOND = 1000000 };

/* The last bucket has no bound. */
static const double bucket_seconds[DURATION_BUCKETS - 1] = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                                            0.25,  0.5,    1,     2.5,  5,     10,   30};

void metrics_add_queue(Metrics *metrics, Arena *arena, const char *name) {
    QueueMetrics **tail = &metrics->queues;
    while (*tail)
        tail = &(*tail)->next;
    *tail = ARENA_NEW(arena, QueueMetrics);
    (*tail)->name = name;
}

QueueMetrics *metrics_of_queue(const Metrics *metrics, const char *name) {
    QueueMetrics *queue = metrics->queues;
    while (queue && !text_equal(queue->name, name))
        queue = queue->next;
    return queue;
}

void metrics_time_request(QueueMetrics *queue, int64_t micros) {
    int bucket = 0;
    while (bucket < DURATION_BUCKETS - 1 && (double)micros / MICROS_PER_SECOND > bucket_seconds[bucket])
        bucket++;
    queue->durations[bucket]++;
    queue->total_micros += micros;
}

/* Several lanes may do this at once. A failed exchange reads the position again. */
static void raise_journal_position(Metrics *metrics, int64_t position) {
    int64_t known = metrics->journal_position;
    while (known < position) {
        if (atomic_compare_exchange_weak(&metrics->journal_position, &known, position))
            return;
    }
}

void metrics_count_receipt(Metrics *metrics, const Receipt *receipt, bool is_journalled) {
    if (receipt->duplicate) {
        metrics->duplicates++;
    } else {
        for (const Fault *fault = receipt->faults; fault; fault = fault->next)
            metrics->faults[fault->kind]++;
    }
    if (receipt->changed_at != 0)
        metrics->stale_repeats++;
    if (is_journalled)
        raise_journal_position(metrics, receipt->position);
}

void metrics_explain_unreadiness(const Metrics *metrics, Buffer *text) {
    for (const QueueMetrics *queue = metrics->queues; queue; queue = queue->next) {
        const char *problem = lane_health_problem(&queue->health);
        if (problem)
            buffer_printf(text, "%s: %s\n", queue->name, problem);
    }
}

/* A series that is there from the start, at zero, lets an alert see its first increase. */
static void add_outcomes(MetricsPage *page, const Metrics *metrics) {
    metrics_page_begin_family(page, "bods_total", "counter", "Requests by BOD and outcome, less duplicates.");
    for (Service service = 0; service < SERVICE_COUNT; service++) {
        const char *bod = service == SERVICE_NONE ? "unknown" : bod_type_of_service(service)->name;
        for (Outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
            metrics_page_add_sample(page,
                                    metrics_page_label(page, metrics_page_label(page, NULL, "bod", bod),
                                                       "outcome", outcome_name(outcome)),
                                    metrics->bods[service][outcome]);
    }
    metrics_page_begin_family(page, "faults_total", "counter",
                              "Faults by kind, up to 10,000 of each command.");
    for (FaultKind kind = 0; kind < FAULT_KIND_COUNT; kind++)
        metrics_page_add_sample(page, metrics_page_label(page, NULL, "fault", fault_name(kind)),
                                metrics->faults[kind]);
    metrics_page_begin_family(page, "dead_letters_total", "counter",
                              "Messages sent to " QUEUE_DEAD ", by reason.");
    for (Reason reason = 0; reason < REASON_COUNT; reason++)
        if (reason != REASON_NOT_AUTHORIZED)
            metrics_page_add_sample(page, metrics_page_label(page, NULL, "reason", reason_name(reason)),
                                    metrics->dead_letters[reason]);
    metrics_page_add_sample(page, metrics_page_label(page, NULL, "reason", REASON_REPLY_REFUSED),
                            metrics->refused_replies);
    metrics_page_add_single(page, "duplicates_total", "counter", "Commands answered from the journal.",
                            metrics->duplicates);
    metrics_page_add_single(page, "stale_repeats_total", "counter",
                            "Duplicates whose entries had changed since.", metrics->stale_repeats);
    metrics_page_add_single(page, "mixed_priorities_total", "counter",
                            "Requests on an ordered queue whose priority was not the last one's.",
                            metrics->mixed_priorities);
    metrics_page_add_single(page, "unroutable_replies_total", "counter", "Replies that no queue took.",
                            metrics->unroutable_replies);
    metrics_page_add_single(page, "unreported_faults_total", "counter",
                            "Commands that had faults and asked for no reply.", metrics->unreported_faults);
}

static void add_histogram(MetricsPage *page, const QueueMetrics *queue) {
    const char *labels = metrics_page_label(page, NULL, "queue", queue->name);
    int64_t count = 0;
    for (int bucket = 0; bucket < DURATION_BUCKETS; bucket++) {
        const char *bound =
            bucket < DURATION_BUCKETS - 1 ? arena_printf(&page->arena, "%g", bucket_seconds[bucket]) : "+Inf";
        count += queue->durations[bucket];
        buffer_printf(page->text, "cirbus_%s_bucket{%s} %" PRId64 "\n", page->name,
                      metrics_page_label(page, labels, "le", bound), count);
    }
    buffer_printf(page->text, "cirbus_%s_sum{%s} %.6f\ncirbus_%s_count{%s} %" PRId64 "\n", page->name, labels,
                  (double)queue->total_micros / MICROS_PER_SECOND, page->name, labels, count);
}

static void add_queues(MetricsPage *page, const QueueMetrics *queues) {
    metrics_page_begin_family(page, "request_duration_seconds", "histogram",
                              "From a request's delivery to its reply.");
    for (const QueueMetrics *queue = queues; queue; queue = queue->next)
        add_histogram(page, queue);
    metrics_page_begin_family(page, "oldest_request_seconds", "gauge",
                              "The age of the oldest request in flight, or 0.");
    for (const QueueMetrics *queue = queues; queue; queue = queue->next) {
        int64_t received_at = queue->oldest_received_at;
        metrics_page_add_sample(page, metrics_page_label(page, NULL, "queue", queue->name),
                                received_at ? (clock_micros() - received_at) / MICROS_PER_SECOND : 0);
    }
    metrics_page_begin_family(page, "connected", "gauge", "Whether a queue's lane is connected to a server.");
    for (const QueueMetrics *queue = queues; queue; queue = queue->next)
        for (Server server = 0; server < SERVER_COUNT; server++)
            metrics_page_add_sample(page,
                                    metrics_page_label(page,
                                                       metrics_page_label(page, NULL, "queue", queue->name),
                                                       "server", server_names[server]),
                                    queue->health.connected[server]);
}

void metrics_render(const Metrics *metrics, Buffer *text) {
    MetricsPage page = {.text = text};
    Buffer unreadiness = {0};
    metrics_explain_unreadiness(metrics, &unreadiness);
    metrics_page_add_status(&page, unreadiness.length == 0, "Whether every queue is being served.");
    add_outcomes(&page, metrics);
    add_queues(&page, metrics->queues);
    metrics_page_begin_family(&page, "reconnects_total", "counter",
                              "Connections that were lost or could not be made.");
    for (Server server = 0; server < SERVER_COUNT; server++)
        metrics_page_add_sample(&page, metrics_page_label(&page, NULL, "server", server_names[server]),
                                metrics->reconnects[server]);
    metrics_page_add_single(&page, "journal_position", "gauge",
                            "The last position that this processor has seen.", metrics->journal_position);
    metrics_page_add_single(&page, "events_total", "counter", "Messages published to " EXCHANGE_EVENTS ".",
                            metrics->events);
    metrics_page_add_single(&page, "event_lag_commands", "gauge",
                            "Commands whose events are still to be published.", metrics->event_lag);
    metrics_page_add_single(&page, "index_lag_commands", "gauge",
                            "Commands that the index has still to follow.", metrics->index_lag);
    buffer_free(&unreadiness);
    arena_free(&page.arena);
}
