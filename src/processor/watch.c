/* A lane that lacks a server is not stuck: it reconnects by itself, and a restart would not help. Nor is one
 * whose command is simply long, however long. */
#include "processor/watch.h"

#include "base/log.h"
#include "monitor/supervisor.h"
#include "processor/executor.h"
#include "store/session/activity.h"

enum { TURN_MS = 500, LOOK_EVERY_MS = 1500 };

static void look_into(Processor *processor, QueueMetrics *queue) {
    Pulse *pulse = &queue->pulse;
    StoreSettings database = executor_for(processor, queue->name).settings;
    database.purpose = "watch";
    int64_t backend = pulse->backend;
    Error wait = {ERROR_UNAVAILABLE,
                  .message = "the broker has not confirmed the replies, or a server has stopped answering"};
    if (backend && activity_is_work(&database, backend, &wait))
        pulse->at_work_at = clock_millis();
    else if (pulse->backend == backend && pulse_silence_ms(pulse) > 2 * LOOK_EVERY_MS)
        pulse_note_trouble(pulse, &wait);
}

static void look_into_quiet_lanes(Processor *processor) {
    for (QueueMetrics *queue = processor->metrics.queues; queue && !processor->stopping;
         queue = queue->next) {
        const Pulse *pulse = &queue->pulse;
        bool is_explained = pulse->failing || pulse->blocked || !pulse->connected[SERVER_DATABASE] ||
                            !pulse->connected[SERVER_BROKER];
        if (!is_explained && pulse_silence_ms(pulse) > LOOK_EVERY_MS / 2)
            look_into(processor, queue);
    }
}

static QueueMetrics *stuck_lane(const Processor *processor) {
    QueueMetrics *queue = processor->metrics.queues;
    while (queue && !pulse_is_stuck(&queue->pulse))
        queue = queue->next;
    return queue;
}

/* A lane that fails logs that itself, each time. */
static void log_stall(QueueMetrics *queue) {
    Error trouble;
    pulse_last_trouble(&queue->pulse, &trouble);
    if (!queue->pulse.failing)
        log_event(LOG_WARNING, LOG_FIELDS("queue", queue->name), "requests are not being answered: %s",
                  error_text(&trouble).text);
}

bool watch_run(Processor *processor, const char *name, Error *error) {
    (void)name, (void)error;
    int64_t watchdog_ms = supervisor_watchdog_ms(), looked_at = 0;
    int turn_ms = watchdog_ms > 0 && watchdog_ms < 4 * TURN_MS ? (int)watchdog_ms / 4 + 1 : TURN_MS;
    for (const QueueMetrics *was_stuck = NULL; !processor->stopping;) {
        if (clock_millis() - looked_at >= LOOK_EVERY_MS) {
            looked_at = clock_millis();
            look_into_quiet_lanes(processor);
        }
        QueueMetrics *stuck = stuck_lane(processor);
        if (stuck && stuck != was_stuck)
            log_stall(stuck);
        was_stuck = stuck;
        if (watchdog_ms > 0 && !stuck)
            supervisor_notify("WATCHDOG=1");
        poll(&(struct pollfd){.fd = processor->stop_event, .events = POLLIN}, 1, turn_ms);
    }
    return true;
}
