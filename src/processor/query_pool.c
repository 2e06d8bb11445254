#include "processor/query_pool.h"

#include <stdlib.h>

#include "base/memory.h"

enum { NO_SESSION_YET = -1, IDLE_MS = 60000 };

typedef struct PooledSession {
    Executor executor;
    int64_t used_at; /* by clock_millis */
} PooledSession;

QueryPool query_pool_new(Processor *processor, const char *queue) {
    int64_t wanted = processor->settings.query_sessions - 1;
    QueryPool pool = {.count = wanted < MAX_POOLED_SESSIONS ? (int)wanted : MAX_POOLED_SESSIONS};
    pool.all = memory_zeroed((size_t)(pool.count + 1) * sizeof(PooledSession));
    for (int i = 0; i < pool.count; i++) {
        pool.all[i].executor = executor_new(processor, queue);
        pool.all[i].executor.session = i + 1;
    }
    return pool;
}

void query_pool_free(QueryPool *pool) {
    query_pool_disconnect(pool, NULL);
    free(pool->all);
}

/* The first is kept, with the plans that it has made. */
bool query_pool_collect(QueryPool *pool, Task *tasks) {
    bool is_intact = true;
    for (int i = 0; i < pool->count; i++) {
        PooledSession *helper = &pool->all[i];
        Executor *executor = &helper->executor;
        if (executor->is_running) {
            is_intact &= executor_collect_results(executor, tasks);
            helper->used_at = clock_millis();
        } else if (executor->store && (!store_is_alive(executor->store, &(Error){0}) ||
                                       (i > 0 && clock_millis() - helper->used_at > IDLE_MS))) {
            executor_disconnect(executor, tasks);
        }
    }
    return is_intact;
}

void query_pool_disconnect(QueryPool *pool, Task *tasks) {
    for (int i = 0; i < pool->count; i++)
        if (!tasks || executor_holds_work(&pool->all[i].executor, tasks))
            executor_disconnect(&pool->all[i].executor, tasks);
}

/* A server that has refused one more connection is not asked for another at once. */
static PooledSession *free_helper(QueryPool *pool, const Task *tasks) {
    PooledSession *unconnected = NULL;
    for (PooledSession *helper = pool->all; helper < pool->all + pool->count; helper++) {
        if (helper->executor.store && !executor_holds_work(&helper->executor, tasks))
            return helper;
        unconnected = unconnected || helper->executor.store ? unconnected : helper;
    }
    Error error;
    if (unconnected && !executor_connect(&unconnected->executor, &error))
        executor_fail(&unconnected->executor, NULL, &error);
    return unconnected && unconnected->executor.store ? unconnected : NULL;
}

static int count_unhurried(const Task *task) {
    int count = 0;
    for (; task; task = task->next)
        count += task->session > 0 && task->state == TASK_SENT && !task->call->has_short_timeout;
    return count;
}

static bool has_connection(const QueryPool *pool) {
    int i = 0;
    while (i < pool->count && !pool->all[i].executor.store)
        i++;
    return i < pool->count;
}

/* Returns false if no helper is free. If none can be had at all, the lane's own session has to do. */
static bool hand_over(QueryPool *pool, Task *tasks, Task *task, bool has_short_timeout) {
    PooledSession *helper = free_helper(pool, tasks);
    task->session = helper ? helper->executor.session : has_connection(pool) ? NO_SESSION_YET : 0;
    task->call->has_short_timeout = helper && has_short_timeout;
    if (helper) {
        helper->used_at = clock_millis();
        executor_start_batch(&helper->executor, task);
    }
    return task->session != NO_SESSION_YET;
}

void query_pool_dispatch(QueryPool *pool, const Executor *own, Task *tasks) {
    if (pool->count == 0 || !own->store)
        return;
    int room = (pool->count > 1 ? pool->count - 1 : 1) - count_unhurried(tasks);
    bool may_be_free = true;
    for (Task *task = tasks; task; task = task->next) {
        if (task->state == TASK_EXECUTED && task->session > 0)
            executor_start_batch(&pool->all[task->session - 1].executor, task);
        if (task->state != TASK_READY)
            continue;
        bool needs_helper = task->call->is_large || task->is_slow;
        task->session = needs_helper ? NO_SESSION_YET : 0;
        task->call->has_short_timeout = !needs_helper && !task->call->is_command;
        if (needs_helper && may_be_free && (room > 0 || !task->is_slow))
            may_be_free = hand_over(pool, tasks, task, room-- <= 0);
    }
}

void query_pool_fill_sockets(const QueryPool *pool, struct pollfd *sockets) {
    for (int i = 0; i < pool->count; i++) {
        const Executor *executor = &pool->all[i].executor;
        sockets[i] = executor->is_running ? batch_socket(executor->store) : (struct pollfd){.fd = -1};
    }
}

int64_t query_pool_running_backend(const QueryPool *pool) {
    for (int i = 0; i < pool->count; i++)
        if (pool->all[i].executor.is_running)
            return store_backend(pool->all[i].executor.store);
    return 0;
}
