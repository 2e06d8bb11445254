#include "processor/executor.h"

#include <sys/eventfd.h>

#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"
#include "store/admin/journal.h"
#include "store/admin/migrate.h"
#include "store/admin/unlogged.h"

/* Nothing in a batch is answered before its end, so these bound how long a quick BOD waits for others. */
enum { BATCH_CALLS = 96, BATCH_BYTES = 256 * 1024 };

enum { CHECK_BUSY_EVERY_MS = 250, CHECK_IDLE_EVERY_MS = 5000 };

Executor executor_new(Processor *processor, const char *queue) {
    Executor executor = {.queue = queue,
                         .metrics = &processor->metrics,
                         .health = &metrics_of_queue(&processor->metrics, queue)->health,
                         .primary_settings = processor->settings.store,
                         .away_since = clock_millis()};
    executor.primary_settings.purpose = queue;
    executor.settings = executor.primary_settings;
    if (processor->settings.query_database_url && text_equal(queue, QUEUE_QUERIES)) {
        executor.settings.url = processor->settings.query_database_url;
        executor.settings.read_only = true;
    }
    return executor;
}

static bool is_in_flight(const Executor *executor, const Task *task) {
    return task->session == executor->session && (task->state == TASK_SENT || task->state == TASK_EXECUTED);
}

bool executor_holds_work(const Executor *executor, const Task *tasks) {
    for (const Task *task = tasks; task; task = task->next)
        if (is_in_flight(executor, task))
            return true;
    return executor->is_running;
}

/* Version 0.1.0's audit could leave tables unlogged, and an upgrade must not then stop for an operator. */
static bool repair_after_upgrade(Executor *executor, Error *error) {
    Arena arena = {0};
    const char *names;
    bool repaired = unlogged_repair(executor->store, &arena, &names, error);
    if (repaired && names)
        log_event(LOG_WARNING, NULL, "made the unlogged table(s) %s logged again; take a new backup", names);
    arena_free(&arena);
    return repaired;
}

static bool bring_up_to_date(Executor *executor, Error *error) {
    int before;
    if (executor->settings.read_only) {
        bool current = migrate_require_current(executor->store, error);
        error->kind = current ? ERROR_NONE : ERROR_UNAVAILABLE; /* the migration may be on its way there */
        return current;
    }
    if (!migrate_apply(executor->store, &before, error))
        return false;
    if (before == migrate_latest_version())
        return true;
    log_event(LOG_INFO, NULL, "migrated database %s to schema version %d", store_address(executor->store),
              migrate_latest_version());
    return repair_after_upgrade(executor, error);
}

/* A failover may have gone back to an earlier position, so this one replaces any that was seen before. */
static bool note_position(Executor *executor, Error *error) {
    ChainLink last;
    if (executor->settings.read_only)
        return true;
    if (!journal_read_last(executor->store, (AsOf){0}, &last, error)) {
        error->kind = ERROR_UNAVAILABLE;
        return false;
    }
    executor->metrics->journal_position = last.position;
    return true;
}

bool executor_connect(Executor *executor, Error *error) {
    if (executor->store || !backoff_is_over(&executor->backoff))
        return true;
    int64_t away_since = executor->away_since;
    Error failure = {0};
    executor->store = store_open(&executor->settings, &failure);
    if (executor->store && bring_up_to_date(executor, &failure) && note_position(executor, &failure))
        return true;
    if (failure.kind != ERROR_UNAVAILABLE) {
        *error = failure;
        return false;
    }
    executor->health->failing = false;
    executor_fail(executor, NULL, &failure);
    executor->away_since = away_since;
    return true;
}

void executor_disconnect(Executor *executor, Task *tasks) {
    store_close(executor->store);
    store_close(executor->primary);
    executor->store = NULL;
    executor->primary = NULL;
    executor->is_running = false;
    executor->away_since = clock_millis();
    for (Task *task = tasks; task; task = task->next)
        if (is_in_flight(executor, task))
            task->state = TASK_READY;
}

void executor_fail(Executor *executor, Task *tasks, const Error *error) {
    processor_log_retry(executor->queue, executor->health, error);
    executor->metrics->reconnects[SERVER_DATABASE]++;
    executor->has_succeeded = false;
    executor->checked_at = 0;
    executor_disconnect(executor, tasks);
    backoff_fail(&executor->backoff);
}

Store *executor_writable_store(Executor *executor, Error *error) {
    if (!executor->settings.read_only)
        return executor->store;
    if (!executor->primary)
        executor->primary = store_open(&executor->primary_settings, error);
    return executor->primary;
}

static void take_durable_batch(Executor *executor, Task *tasks) {
    bool has_command = false;
    for (Task *task = tasks; task; task = task->next) {
        if (is_in_flight(executor, task)) {
            task->state = TASK_DECIDED;
            if (task->call->is_command)
                has_command = true;
        }
    }
    if (has_command)
        eventfd_write(tasks->processor->commit_event, 1);
    executor->backoff = (Backoff){0};
    executor->has_succeeded = true;
    executor->health->failing = false;
}

/* A failure that is not the request's own is tried again on a new connection. That has to wait while tasks
 * before it are executed but not durable: the next batch flushes those, and nothing else. */
static void take_failed_batch(Executor *executor, Task *tasks, const Error *error) {
    bool needs_flush = false;
    bool is_requests_own = false;
    for (Task *task = tasks; task; task = task->next) {
        if (task->state != TASK_SENT || task->session != executor->session)
            continue;
        task->state = task->call->done ? TASK_EXECUTED : TASK_READY;
        if (task->call->done)
            needs_flush = true;
        if (task->call->failure != FAILURE_NONE) {
            is_requests_own = failure_is_requests_own(task->call->failure);
            task_handle_failure(task);
        }
    }
    if (is_requests_own)
        return;
    executor->health->failing = true;
    if (needs_flush)
        processor_log_retry(executor->queue, executor->health, error);
    else
        executor_fail(executor, tasks, error);
}

static bool take_batch(Executor *executor, Task *tasks, BatchState state, const Error *error) {
    executor->is_running = state == BATCH_RUNNING;
    if (state == BATCH_DURABLE)
        take_durable_batch(executor, tasks);
    if (state == BATCH_FAILED)
        take_failed_batch(executor, tasks, error);
    if (state != BATCH_LOST)
        return true;
    for (Task *task = tasks; task; task = task->next)
        if (task->state == TASK_SENT && task->session == executor->session)
            task->interruptions++;
    executor_fail(executor, tasks, error);
    return false;
}

bool executor_collect_results(Executor *executor, Task *tasks) {
    Error error;
    if (executor->is_running)
        return take_batch(executor, tasks, batch_advance(executor->store, &error), &error);
    if (executor->store && !store_is_alive(executor->store, &error))
        executor_fail(executor, tasks, &error);
    return true;
}

/* The one write that a queue of Gets can call for. */
static void journal_denial(Executor *executor, Task *tasks, Task *denied) {
    Error error;
    Store *primary = executor_writable_store(executor, &error);
    if (!primary) {
        executor_fail(executor, tasks, &error);
        return;
    }
    batch_begin(primary);
    batch_add(primary, denied->call);
    batch_send(primary);
    if (batch_finish(primary, &error) == BATCH_DURABLE)
        denied->state = TASK_DECIDED;
    else
        executor_fail(executor, tasks, &error);
}

static void add_calls(Executor *executor, Task *task) {
    size_t calls = 0;
    size_t bytes = 0;
    for (; task && task->state != TASK_RECEIVED && calls < BATCH_CALLS; task = task->next) {
        if (task->state != TASK_READY || task->session != executor->session)
            continue;
        bytes += task->call->params.bytes.length;
        if (calls > 0 && (bytes > BATCH_BYTES || (task->call->is_command && executor->settings.read_only)))
            return;
        batch_add(executor->store, task->call);
        task->state = TASK_SENT;
        task->was_sent = true;
        calls++;
        if (task->call->is_large || executor->session > OWN_SESSION)
            return;
    }
}

static void run_batch(Executor *executor, Task *first) {
    batch_begin(executor->store);
    if (clock_millis() - executor->checked_at >= CHECK_BUSY_EVERY_MS) {
        batch_add_durability_check(executor->store);
        executor->checked_at = clock_millis();
    }
    add_calls(executor, first);
    batch_send(executor->store);
    executor->is_running = true;
}

static Task *first_undecided(const Executor *executor, Task *tasks) {
    for (Task *task = tasks; task; task = task->next)
        if (task->state < TASK_DECIDED && task->session == executor->session)
            return task;
    return NULL;
}

void executor_start_batch(Executor *executor, Task *tasks) {
    if (!executor->store || executor->is_running)
        return;
    if (!tasks) {
        if (!executor->has_succeeded || clock_millis() - executor->checked_at >= CHECK_IDLE_EVERY_MS)
            run_batch(executor, NULL);
        return;
    }
    Task *first = first_undecided(executor, tasks);
    if (!first || first->state == TASK_RECEIVED)
        return;
    if (executor->settings.read_only && first->call->is_command)
        journal_denial(executor, tasks, first);
    else if (first->state == TASK_EXECUTED)
        run_batch(executor, NULL); /* it needs only a flush */
    else
        run_batch(executor, first);
}
