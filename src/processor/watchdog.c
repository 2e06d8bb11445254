/* A lane that lacks a server is not stuck: it reconnects by itself, and a restart would not help. Nor is one
 * whose command is simply long, however long. */
#include "processor/watchdog.h"

#include "base/log.h"
#include "monitor/supervisor.h"
#include "processor/executor.h"
#include "store/session/activity.h"

enum { TURN_MS = 500, LOOK_EVERY_MS = 1500, NOTIFICATIONS_PER_TIMEOUT = 4 };

static void diagnose_lane(Processor *processor, QueueMetrics *queue) {
    LaneHealth *health = &queue->health;
    StoreSettings database = executor_new(processor, queue->name).settings;
    database.purpose = "watch";
    int64_t backend = health->backend;
    Error wait = {ERROR_UNAVAILABLE,
                  .message = "the broker has not confirmed the replies, or a server has stopped answering"};
    if (backend && activity_is_computing(&database, backend, &wait))
        health->computing_at = clock_millis();
    else if (health->backend == backend && lane_health_stalled_ms(health) > 2 * LOOK_EVERY_MS)
        lane_health_record_error(health, &wait);
}

static void diagnose_quiet_lanes(Processor *processor) {
    for (QueueMetrics *queue = processor->metrics.queues; queue && !processor->stopping;
         queue = queue->next) {
        const LaneHealth *health = &queue->health;
        bool is_explained = health->failing || health->blocked || !health->connected[SERVER_DATABASE] ||
                            !health->connected[SERVER_BROKER];
        if (!is_explained && lane_health_stalled_ms(health) > LOOK_EVERY_MS / 2)
            diagnose_lane(processor, queue);
    }
}

static QueueMetrics *stuck_lane(const Processor *processor) {
    QueueMetrics *queue = processor->metrics.queues;
    while (queue && !lane_health_is_stuck(&queue->health))
        queue = queue->next;
    return queue;
}

/* A lane that fails logs that itself, each time. */
static void log_stall(QueueMetrics *queue) {
    Error last_error;
    lane_health_last_error(&queue->health, &last_error);
    if (!queue->health.failing)
        log_event(LOG_WARNING, LOG_FIELDS("queue", queue->name), "requests are not being answered: %s",
                  error_text(&last_error).text);
}

bool watchdog_run(Processor *processor, const char *name, Error *error) {
    (void)name;
    (void)error;
    int64_t watchdog_ms = supervisor_watchdog_ms();
    int turn_ms = TURN_MS;
    if (watchdog_ms > 0 && watchdog_ms < NOTIFICATIONS_PER_TIMEOUT * TURN_MS)
        turn_ms = (int)watchdog_ms / NOTIFICATIONS_PER_TIMEOUT + 1;
    int64_t looked_at = 0;
    const QueueMetrics *was_stuck = NULL;
    while (!processor->stopping) {
        if (clock_millis() - looked_at >= LOOK_EVERY_MS) {
            looked_at = clock_millis();
            diagnose_quiet_lanes(processor);
        }
        QueueMetrics *stuck = stuck_lane(processor);
        if (stuck && stuck != was_stuck)
            log_stall(stuck);
        was_stuck = stuck;
        if (watchdog_ms > 0 && !stuck)
            supervisor_notify("WATCHDOG=1");
        processor_sleep(processor, turn_ms);
    }
    return true;
}
