/* A lane holds a window of tasks in queue order, and each turn of its loop moves them on as far as they can
 * go without waiting: receive, read, execute, flush, publish, confirm, acknowledge.
 *
 * That order is the delivery guarantee. A command commits with its journal record, so once the flush has made
 * it durable, a redelivery finds the record and gets the same reply. Only then is the reply published, and
 * only when the broker has confirmed the reply is the request acknowledged. A crash at any step therefore
 * repeats at most a reply, and never an effect.
 *
 * Nothing is ever requeued, which would send it to the back. When the database is away the tasks wait here.
 * When the broker is away they are dropped, since it delivers them again, in order.
 *
 * The queue of queries has no order. Its tasks may go to the query pool, and each leaves when it is done.
 *
 * Consuming and publishing have a connection each: under an alarm RabbitMQ stops reading from one that
 * publishes, and acknowledgements, which relieve it, have to get through. */
#include "processor/lane.h"

#include <malloc.h>

#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"
#include "broker/topology.h"
#include "monitor/supervisor.h"
#include "processor/outbox.h"
#include "processor/poison.h"
#include "processor/priorities.h"
#include "processor/query_pool.h"

enum {
    PREFETCH = 384,
    BULK_PREFETCH = 8, /* RabbitMQ holds what it has sent in memory */
    WINDOW_BYTES = 8 << 20,
    BYTES_PER_TURN = WINDOW_BYTES / 8,
    READ_AHEAD_BYTES = 1 << 20, /* enough for the next batch */
    LARGE_BYTES = 1 << 20,
    RECEIVED_PER_TURN = 32,
    /* After this long without the database the queue is left to a processor that may have better luck. */
    HOLD_MS = 120000,
    IDLE_WAIT_MS = 1000,
    SHORT_WAIT_MS = 50,
    WAKES_PER_HEARTBEAT = 4,
};

typedef struct {
    Processor *processor;
    const char *queue;
    QueueMetrics *metrics;
    LaneHealth *health;
    bool is_ordered;
    Executor executor;
    QueryPool query_pool;
    PoisonCheck poison_check;
    Broker *consumer, *publisher; /* both or neither */
    Backoff backoff;
    NackStreak nacks;
    Priorities priorities;
    Task *tasks, **tail;
    size_t window_bytes;  /* of `tasks`; only add_task and drop_task change either */
    int64_t had_large_at; /* by clock_millis; 0 once the memory for it has been given back */
    bool is_ready, is_blocked;
    bool may_have_input; /* which the library has read already, so poll cannot see it */
} Lane;

static void add_task(Lane *lane, Message *message) {
    *lane->tail = task_new(lane->processor, lane->queue, message);
    lane->tail = &(*lane->tail)->next;
    lane->window_bytes += message->body.length;
}

static void drop_task(Lane *lane, Task **link) {
    Task *task = *link;
    *link = task->next;
    if (!task->next)
        lane->tail = link;
    lane->window_bytes -= task->message->body.length;
    task_free(task);
}

static void leave_broker(Lane *lane, bool tasks_are_harmless) {
    query_pool_disconnect(&lane->query_pool, lane->tasks);
    if (executor_holds_work(&lane->executor, lane->tasks))
        executor_disconnect(&lane->executor, lane->tasks);
    poison_check_end(&lane->poison_check, &lane->executor, lane->tasks, tasks_are_harmless);
    while (lane->tasks)
        drop_task(lane, &lane->tasks);
    broker_close(lane->consumer);
    broker_close(lane->publisher);
    lane->consumer = NULL;
    lane->publisher = NULL;
}

static bool keep_consumer_alive(void *argument) {
    Lane *lane = argument;
    Error ignored;
    return !lane->processor->stopping && broker_keep_alive(lane->consumer, &ignored);
}

static bool join_broker(Lane *lane, Error *error) {
    const ProcessorSettings *settings = &lane->processor->settings;
    lane->publisher = broker_open(&settings->broker, "replies", error);
    if (!lane->publisher)
        return false;
    lane->consumer = broker_open(&settings->broker, lane->queue, error);
    if (!lane->consumer)
        return false;
    broker_on_stall(lane->publisher, keep_consumer_alive, lane);
    if (!topology_declare_shared(lane->publisher, error))
        return false;
    if (!broker_confirm_publishing(lane->publisher, error))
        return false;
    if (!topology_declare_requests(lane->publisher, lane->queue, lane->is_ordered, error))
        return false;
    int prefetch = text_equal(lane->queue, QUEUE_BULK) ? BULK_PREFETCH : PREFETCH;
    return broker_consume(lane->consumer, lane->queue, prefetch, (size_t)settings->max_request_size, error);
}

static bool wants_deliveries(const Lane *lane) {
    return !lane->processor->stopping && lane->window_bytes < WINDOW_BYTES;
}

static bool receive(Lane *lane, Error *error) {
    lane->may_have_input = true;
    if (!wants_deliveries(lane))
        return broker_keep_alive(lane->consumer, error);
    size_t enough_bytes = lane->window_bytes + BYTES_PER_TURN;
    for (int count = 0; count < RECEIVED_PER_TURN && lane->window_bytes < enough_bytes; count++) {
        BrokerEvent event;
        if (!broker_next(lane->consumer, &event, error))
            return false;
        if (event.kind != BROKER_DELIVERY) {
            lane->may_have_input = false;
            break;
        }
        add_task(lane, event.message);
    }
    return true;
}

/* Reading a large BOD takes a while, and the database would stand idle if part of its batch were still
 * unsent. */
static bool is_feeding_database(const Lane *lane) {
    return lane->executor.is_running && batch_socket(lane->executor.store).events & POLLOUT;
}

static void read_tasks(Lane *lane) {
    if (is_feeding_database(lane) || lane->poison_check.task)
        return;
    size_t ready_bytes = 0;
    for (Task *task = lane->tasks; task; task = task->next) {
        if (task->state == TASK_RECEIVED) {
            if (poison_check_is_due(task)) {
                if (task == lane->tasks && !lane->is_blocked && !lane->processor->stopping)
                    poison_check_begin(&lane->poison_check, &lane->executor, task);
                return;
            }
            if (ready_bytes >= READ_AHEAD_BYTES)
                return;
            task_read(task);
        }
        if (task->state == TASK_READY)
            ready_bytes += task->message->size;
    }
}

/* One of the tasks may be what ended the session, so each is looked at afresh. */
static void collect_results(Lane *lane) {
    bool pool_is_intact = query_pool_collect(&lane->query_pool, lane->tasks);
    bool own_is_intact = executor_collect_results(&lane->executor, lane->tasks);
    if (pool_is_intact && own_is_intact)
        return;
    poison_check_end(&lane->poison_check, &lane->executor, lane->tasks, false);
    for (Task *task = lane->tasks; task; task = task->next) {
        if (task->state == TASK_READY) {
            task_clear(task);
            task->state = TASK_RECEIVED;
        }
    }
}

static void start_batch(Lane *lane) {
    if (lane->is_blocked)
        return;
    query_pool_dispatch(&lane->query_pool, &lane->executor, lane->tasks);
    executor_start_batch(&lane->executor, lane->tasks);
}

/* On an ordered queue no reply overtakes that of an earlier task. */
static Task *next_to_publish(const Lane *lane, Task *from) {
    for (Task *task = from; task; task = task->next) {
        if (task->state == TASK_DECIDED)
            return task;
        if (lane->is_ordered && task->state != TASK_PUBLISHED)
            return NULL;
    }
    return NULL;
}

static bool publish(Lane *lane, Error *error) {
    Task *task = next_to_publish(lane, lane->tasks);
    if (!task || lane->is_blocked)
        return true;
    bool published = true;
    broker_cork(lane->publisher, true);
    for (; published && task; task = next_to_publish(lane, task->next)) {
        if (task->message->size + (task->call ? task->call->result_size : 0) > LARGE_BYTES)
            lane->had_large_at = clock_millis();
        priorities_check_task(&lane->priorities, task);
        published = outbox_publish(lane->publisher, task, lane->poison_check.omits_reply, error);
        metrics_time_request(lane->metrics, clock_micros() - task->received_at);
    }
    broker_cork(lane->publisher, false);
    return published;
}

static bool settle_alone(Lane *lane, const Task *task, Error *error) {
    if (outbox_lacks_body(task))
        return broker_reject(lane->consumer, task->message->tag, error);
    return broker_acknowledge(lane->consumer, task->message->tag, false, error);
}

/* One acknowledgement covers a run of the oldest. A task that has overtaken another needs its own. */
static bool acknowledge(Lane *lane, Error *error) {
    uint64_t last_of_run = 0;
    Task **link = &lane->tasks;
    while (*link) {
        Task *task = *link;
        if (!outbox_is_confirmed(task)) {
            if (lane->is_ordered)
                break;
            link = &task->next;
            continue;
        }
        if (task == lane->tasks && !outbox_lacks_body(task))
            last_of_run = task->message->tag;
        else if (!settle_alone(lane, task, error))
            return false;
        if (task == lane->poison_check.task)
            poison_check_end(&lane->poison_check, &lane->executor, lane->tasks, true);
        drop_task(lane, link);
        lane->backoff = (Backoff){0};
        lane->health->answered_at = clock_millis();
        lane->health->waiting_since = 0;
    }
    if (last_of_run == 0)
        return true;
    return broker_acknowledge(lane->consumer, last_of_run, true, error);
}

static void update_alarm(Lane *lane) {
    if (lane->is_blocked == broker_is_blocked(lane->publisher))
        return;
    lane->is_blocked = !lane->is_blocked;
    log_event(lane->is_blocked ? LOG_WARNING : LOG_INFO, LOG_FIELDS("queue", lane->queue), "%s",
              lane->is_blocked ? "the broker is short of memory or disk; waiting"
                               : "the broker takes messages again");
}

static bool publish_and_acknowledge(Lane *lane, Error *error) {
    if (!publish(lane, error))
        return false;
    return acknowledge(lane, error);
}

/* The database is given its next batch before the slower work of publishing and reading, and again after. */
static bool advance(Lane *lane, Error *error) {
    if (!outbox_read_confirms(lane->publisher, &lane->nacks, &lane->processor->metrics, lane->tasks, error))
        return false;
    update_alarm(lane);
    start_batch(lane);
    if (!publish_and_acknowledge(lane, error))
        return false;
    if (!receive(lane, error))
        return false;
    read_tasks(lane);
    start_batch(lane);
    read_tasks(lane);
    return publish_and_acknowledge(lane, error);
}

static void announce_readiness(const Lane *lane) {
    log_event(LOG_INFO, NULL, "ready: serving broker %s from database %s", broker_address(lane->consumer),
              store_address(lane->executor.store));
    supervisor_notify("READY=1\nSTATUS=serving");
}

static void update_health(Lane *lane) {
    LaneHealth *health = lane->health;
    int64_t now = clock_millis();
    health->looped_at = now;
    health->connected[SERVER_DATABASE] = lane->executor.store != NULL;
    health->connected[SERVER_BROKER] = lane->consumer != NULL;
    health->blocked = lane->is_blocked;
    health->backend = lane->executor.is_running ? store_backend(lane->executor.store)
                                                : query_pool_running_backend(&lane->query_pool);
    if (!lane->tasks && !lane->executor.is_running)
        health->waiting_since = 0;
    else if (!health->waiting_since)
        health->waiting_since = now;
}

static void update_readiness(Lane *lane) {
    update_health(lane);
    lane->metrics->oldest_received_at = lane->tasks ? lane->tasks->received_at : 0;
    bool is_ready = lane->executor.store && lane->consumer && !lane->health->failing;
    if (is_ready == lane->is_ready)
        return;
    lane->is_ready = is_ready;
    if (is_ready) {
        int still_unready = --lane->processor->unready;
        if (still_unready == 0)
            announce_readiness(lane);
    } else {
        int already_unready = lane->processor->unready++;
        if (already_unready == 0)
            supervisor_notify("STATUS=waiting for a server; the log says which");
    }
}

/* Waits that no socket will end are cut into short ones. */
static int wait_ms(const Lane *lane) {
    if (lane->consumer && lane->may_have_input && wants_deliveries(lane))
        return 0;
    bool awaits_poison_check = lane->tasks && lane->tasks->state == TASK_RECEIVED;
    int64_t wake_ms = lane->processor->settings.broker.heartbeat_ms / WAKES_PER_HEARTBEAT;
    if (!lane->is_ready || awaits_poison_check)
        return SHORT_WAIT_MS;
    return wake_ms < IDLE_WAIT_MS ? (int)wake_ms : IDLE_WAIT_MS;
}

static void await_work(Lane *lane) {
    static const struct pollfd nothing = {.fd = -1};
    struct pollfd stop = {.fd = lane->processor->stop_event, .events = POLLIN};
    enum { OWN_SOCKETS = 4 };
    struct pollfd sockets[OWN_SOCKETS + MAX_POOLED_SESSIONS] = {
        lane->processor->stopping ? nothing : stop,
        lane->executor.store ? batch_socket(lane->executor.store) : nothing,
        lane->publisher ? broker_socket(lane->publisher) : nothing,
        lane->consumer && wants_deliveries(lane) ? broker_socket(lane->consumer) : nothing,
    };
    query_pool_fill_sockets(&lane->query_pool, sockets + OWN_SOCKETS);
    poll(sockets, OWN_SOCKETS + (nfds_t)lane->query_pool.count, wait_ms(lane));
}

static void handle_broker_failure(Lane *lane, const Error *error) {
    processor_log_retry(lane->queue, lane->health, error);
    lane->processor->metrics.reconnects[SERVER_BROKER]++;
    leave_broker(lane, error->kind == ERROR_UNAVAILABLE);
    backoff_fail(&lane->backoff);
}

static void serve_broker(Lane *lane) {
    Error error;
    if (!lane->executor.store && lane->consumer && clock_millis() - lane->executor.away_since > HOLD_MS) {
        log_event(LOG_WARNING, LOG_FIELDS("queue", lane->queue),
                  "leaving the queue until the database is back");
        leave_broker(lane, true);
    }
    if (!lane->consumer) {
        /* A lane takes requests only once its database has shown that it can serve them. */
        executor_start_batch(&lane->executor, NULL);
        if (!lane->executor.store || !lane->executor.has_succeeded || !backoff_is_over(&lane->backoff))
            return;
        if (!join_broker(lane, &error)) {
            handle_broker_failure(lane, &error);
            return;
        }
    }
    if (!advance(lane, &error))
        handle_broker_failure(lane, &error);
}

/* libpq's buffers never shrink, nor does the heap by itself. */
static void give_memory_back(Lane *lane) {
    if (lane->tasks || lane->had_large_at == 0 || clock_millis() - lane->had_large_at < IDLE_WAIT_MS)
        return;
    lane->had_large_at = 0;
    query_pool_disconnect(&lane->query_pool, NULL);
    executor_disconnect(&lane->executor, NULL);
    malloc_trim(0);
}

static bool is_finished(const Lane *lane) {
    bool can_go_on = lane->is_ready && !lane->is_blocked && !lane_health_is_stuck(lane->health) &&
                     lane->tasks && lane->tasks->state != TASK_RECEIVED;
    return lane->processor->stopping && !can_go_on;
}

bool lane_run(Processor *processor, const char *queue, Error *error) {
    Lane lane = {.processor = processor,
                 .queue = queue,
                 .metrics = metrics_of_queue(&processor->metrics, queue),
                 .is_ordered = !text_equal(queue, QUEUE_QUERIES),
                 .executor = executor_new(processor, queue)};
    if (!lane.is_ordered)
        lane.query_pool = query_pool_new(processor, queue);
    lane.health = &lane.metrics->health;
    lane.tail = &lane.tasks;
    bool usable = true;
    while (!is_finished(&lane)) {
        usable = executor_connect(&lane.executor, error);
        if (!usable)
            break;
        collect_results(&lane);
        serve_broker(&lane);
        update_readiness(&lane);
        if (!is_finished(&lane))
            await_work(&lane);
        give_memory_back(&lane);
    }
    poison_check_abandon(&lane.poison_check, &lane.executor);
    leave_broker(&lane, true);
    query_pool_free(&lane.query_pool);
    executor_disconnect(&lane.executor, NULL);
    return usable;
}
