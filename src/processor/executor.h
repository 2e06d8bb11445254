/* executor.h: a lane's database side. It takes tasks from TASK_READY to TASK_DECIDED, in order, a batch at a
 * time, and through any outage. */
#pragma once

#include "processor/task.h"
#include "store/session/batch.h"

typedef struct {
    const char *queue;
    int session; /* it has the tasks with this number, and passes over the others */
    Metrics *metrics;
    LaneHealth *health;
    StoreSettings settings, primary_settings;
    Store *store;       /* NULL while the database is away */
    Store *primary;     /* opened on demand, for the few writes of a lane that reads from a standby */
    bool is_running;    /* a batch */
    bool has_succeeded; /* a batch has been made durable since the last failure */
    int64_t checked_at; /* by clock_millis */
    Backoff backoff;
    int64_t away_since; /* by clock_millis */
} Executor;

Executor executor_new(Processor *processor, const char *queue);

/* Connects, if it is not connected and has waited long enough. Fails only if the database can never serve. */
bool executor_connect(Executor *executor, Error *error);

/* Whether it has begun something that is not durable yet. */
bool executor_holds_work(const Executor *executor, const Task *tasks);

/* Tasks that were not durable yet go back to TASK_READY. */
void executor_disconnect(Executor *executor, Task *tasks);

/* Logs why, disconnects, and waits before connecting again. */
void executor_fail(Executor *executor, Task *tasks, const Error *error);

/* Takes the results that have arrived. Returns false if the connection was lost under the running batch. */
bool executor_collect_results(Executor *executor, Task *tasks);

/* Sends the next batch, if none is running and a task is waiting for one. With no tasks, it now and then
 * sends one that only checks that the database could serve some. */
void executor_start_batch(Executor *executor, Task *tasks);

/* An idle connection that can write, or NULL. */
Store *executor_writable_store(Executor *executor, Error *error);
