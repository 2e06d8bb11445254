#include "cli/commands/status_broker.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "monitor/queue_probe.h"

enum { PROBE_MS = 5000, PROBE_STEP_MS = 50 };

/* RabbitMQ tells of an alarm only those who publish, so this publishes an empty message to nowhere. */
static bool add_broker(StatusReport *report, Broker *broker, Error *error) {
    BrokerEvent event;
    if (!broker_confirm_publishing(broker, error) ||
        !broker_publish(broker, &(OutgoingMessage){.routing_key = bytes_of("")}, error))
        return false;
    int64_t deadline = clock_millis() + PROBE_MS;
    while (!broker_confirmed(broker) && !broker_is_blocked(broker)) {
        if (clock_millis() >= deadline)
            return fail(error, ERROR_UNAVAILABLE, "broker %s does not confirm messages",
                        broker_address(broker));
        if (!broker_await(broker, clock_millis() + PROBE_STEP_MS, &event, error))
            return false;
    }
    bool is_blocked = broker_is_blocked(broker);
    status_add(report, (StatusLine){.part = "broker",
                                    .name = broker_address(broker),
                                    .detail = is_blocked ? "takes no messages: it is short of memory or disk"
                                                         : "answers",
                                    .advice = is_blocked ? "see \"rabbitmq-diagnostics alarms\"" : NULL});
    return true;
}

static bool add_missing_queue(StatusReport *report, const ProbedQueue *queue) {
    if (queue->failure.kind)
        status_add(
            report,
            (StatusLine){.part = "queue",
                         .name = queue->name,
                         .detail = arena_text(report->arena, error_text(&queue->failure).text),
                         .advice = "check that a processor runs with this amqp-url, and your permissions"});
    return queue->failure.kind != ERROR_NONE;
}

static StatusLine line_of_queue(Arena *arena, const ProbedQueue *queue) {
    StatusLine line = {
        .part = "queue", .name = queue->name, .detail = "cannot be counted without the configure permission"};
    if (queue->state.is_known) {
        line.count = text_of_number(arena, queue->state.ready);
        line.consumers = text_of_number(arena, queue->state.consumers);
        line.detail = arena_printf(arena, "%s waiting, %s consumer(s)", line.count, line.consumers);
    }
    return line;
}

/* The lane with the latest error, of one queue or with NULL of all. */
static const LaneReport *lane_with_latest_error(const QueueProbe *probe, const char *queue) {
    const LaneReport *latest = NULL;
    for (const LaneReport *lane = probe->lanes; lane; lane = lane->next)
        if (lane->trouble && (!queue || text_equal(queue, lane->queue)) &&
            (!latest || lane->trouble_at > latest->trouble_at))
            latest = lane;
    return latest;
}

static const char *with_last_error(Arena *arena, const char *text, const LaneReport *lane) {
    return lane && lane->trouble ? arena_printf(arena, "%s; the last error, at %.19sZ: %s", text,
                                                moment_format(lane->trouble_at).text, lane->trouble)
                                 : text;
}

static void add_request_queue(StatusReport *report, const QueueProbe *probe, const ProbedQueue *queue,
                              bool was_asked) {
    StatusLine line = line_of_queue(report->arena, queue);
    const LaneReport *trouble = lane_with_latest_error(probe, queue->name);
    bool is_unread = queue->state.is_known && queue->state.consumers == 0;
    if (is_unread || (was_asked && !queue->is_answered)) {
        if (!is_unread)
            line.detail = arena_printf(report->arena, "does not answer; %s", line.detail);
        line.detail = with_last_error(report->arena, line.detail, trouble);
        line.advice = trouble ? "mend that; the processor goes on by itself"
                              : "start \"cirbus serve\", or read its log if it is running";
    }
    status_add(report, line);
}

static void add_dead_letters(StatusReport *report, Broker *broker) {
    ProbedQueue queue = {.name = QUEUE_DEAD};
    queue_probe_inspect(&(QueueProbe){.queues = &queue, .queue_count = 1}, broker);
    if (add_missing_queue(report, &queue))
        return;
    StatusLine line = line_of_queue(report->arena, &queue);
    bool is_counted = line.count != NULL;
    if (is_counted)
        line.detail = arena_printf(report->arena, "%s dead letter(s)", line.count);
    if (!is_counted || queue.state.ready > 0)
        line.advice = "see \"cirbus dead list\", and retry or drop them";
    line.is_warning = !is_counted;
    status_add(report, line);
}

static bool is_told_by_queue(const QueueProbe *probe, const LaneReport *lane) {
    for (size_t i = 0; i < probe->queue_count; i++)
        if (text_equal(probe->queues[i].name, lane->queue))
            return !probe->queues[i].is_answered;
    return false;
}

/* What the queues' lines do not show: the ailments of a processor that another stands in for, and errors that
 * are over. */
static void add_processors(StatusReport *report, const QueueProbe *probe) {
    Arena *arena = report->arena;
    for (const LaneReport *lane = probe->lanes; lane; lane = lane->next)
        if (lane->ailment && !is_told_by_queue(probe, lane))
            status_add(
                report,
                (StatusLine){.part = "processor",
                             .name = lane->processor,
                             .detail = with_last_error(
                                 arena, arena_printf(arena, "%s: %s", lane->queue, lane->ailment), lane),
                             .advice = "see its log"});
    if (probe->silent_processors > 0)
        status_add(report, (StatusLine){.part = "processor",
                                        .detail = arena_printf(arena, "%" PRId64 " connected, but silent",
                                                               probe->silent_processors),
                                        .advice = "restart any that is frozen"});
    const LaneReport *latest = lane_with_latest_error(probe, NULL);
    if (latest && report->worst == ERROR_NONE)
        status_add(report, (StatusLine){.part = "processor",
                                        .name = latest->processor,
                                        .detail = with_last_error(arena, "answers", latest)});
}

static QueueProbe probe_of_request_queues(const StatusReport *report) {
    static const char *const standard[] = {STANDARD_QUEUES, NULL};
    const TextList *extra = &report->invocation->settings.queues;
    QueueProbe probe = {.queues = ARENA_ARRAY(report->arena, ProbedQueue, COUNT_OF(standard) + extra->count)};
    for (const char *const *queue = standard; *queue; queue++)
        probe.queues[probe.queue_count++].name = *queue;
    for (size_t i = 0; i < extra->count; i++)
        if (!text_is_listed(standard, extra->items[i]))
            probe.queues[probe.queue_count++].name = extra->items[i];
    return probe;
}

static bool add_queues(StatusReport *report, Broker *broker, bool can_ask, Error *error) {
    QueueProbe probe = probe_of_request_queues(report);
    queue_probe_inspect(&probe, broker);
    if (can_ask && !queue_probe_send(&probe, report->arena, broker, error))
        return false;
    for (size_t i = 0; i < probe.queue_count; i++)
        if (!add_missing_queue(report, &probe.queues[i]))
            add_request_queue(report, &probe, &probe.queues[i], can_ask);
    add_dead_letters(report, broker);
    add_processors(report, &probe);
    return true;
}

/* Under an alarm the broker reads nothing more from a connection that has published, so there are two. */
void status_check_broker(StatusReport *report, const BrokerSettings *settings) {
    Error failure;
    Broker *first = broker_open(settings, "status", &failure);
    Broker *second = NULL;
    if (first && add_broker(report, first, &failure))
        second = broker_open(settings, "status", &failure);
    if (!second || !add_queues(report, second, !broker_is_blocked(first), &failure))
        status_add_failure(report, "broker", &failure, "check amqp-url, and that RabbitMQ is running");
    broker_close(first);
    broker_close(second);
}
