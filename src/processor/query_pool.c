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

static bool has_idled_too_long(const QueryPool *pool, const PooledSession *pooled) {
    bool is_first = pooled == pool->all; /* which is kept, with the plans that it has made */
    return !is_first && clock_millis() - pooled->used_at > IDLE_MS;
}

bool query_pool_collect(QueryPool *pool, Task *tasks) {
    bool is_intact = true;
    for (int i = 0; i < pool->count; i++) {
        PooledSession *pooled = &pool->all[i];
        Executor *executor = &pooled->executor;
        if (executor->is_running) {
            if (!executor_collect_results(executor, tasks))
                is_intact = false;
            pooled->used_at = clock_millis();
        } else if (executor->store &&
                   (!store_is_alive(executor->store, &(Error){0}) || has_idled_too_long(pool, pooled))) {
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
static PooledSession *find_free_session(QueryPool *pool, const Task *tasks) {
    PooledSession *unconnected = NULL;
    for (int i = 0; i < pool->count; i++) {
        PooledSession *pooled = &pool->all[i];
        if (pooled->executor.store && !executor_holds_work(&pooled->executor, tasks))
            return pooled;
        if (!pooled->executor.store && !unconnected)
            unconnected = pooled;
    }
    if (!unconnected)
        return NULL;
    Error error;
    if (!executor_connect(&unconnected->executor, &error))
        executor_fail(&unconnected->executor, NULL, &error);
    return unconnected->executor.store ? unconnected : NULL;
}

/* Those that run in the pool with the full timeout. */
static int count_long_queries(const Task *tasks) {
    int count = 0;
    for (const Task *task = tasks; task; task = task->next)
        if (task->session > OWN_SESSION && task->state == TASK_SENT && !task->call->has_short_timeout)
            count++;
    return count;
}

static bool has_connection(const QueryPool *pool) {
    for (int i = 0; i < pool->count; i++)
        if (pool->all[i].executor.store)
            return true;
    return false;
}

/* Returns false if all pooled sessions are busy. If none can be had at all, the lane's own has to do. */
static bool assign_session(QueryPool *pool, Task *tasks, Task *task, bool has_short_timeout) {
    PooledSession *pooled = find_free_session(pool, tasks);
    if (!pooled) {
        bool must_wait = has_connection(pool);
        task->session = must_wait ? NO_SESSION_YET : OWN_SESSION;
        task->call->has_short_timeout = false;
        return !must_wait;
    }
    task->session = pooled->executor.session;
    task->call->has_short_timeout = has_short_timeout;
    pooled->used_at = clock_millis();
    executor_start_batch(&pooled->executor, task);
    return true;
}

void query_pool_dispatch(QueryPool *pool, const Executor *own, Task *tasks) {
    if (pool->count == 0 || !own->store)
        return;
    int most_long_queries = pool->count > 1 ? pool->count - 1 : 1;
    int room = most_long_queries - count_long_queries(tasks);
    bool may_be_free = true;
    for (Task *task = tasks; task; task = task->next) {
        if (task->state == TASK_EXECUTED && task->session > OWN_SESSION)
            executor_start_batch(&pool->all[task->session - 1].executor, task);
        if (task->state != TASK_READY)
            continue;
        bool needs_pool = task->call->is_large || task->is_slow;
        task->session = needs_pool ? NO_SESSION_YET : OWN_SESSION;
        task->call->has_short_timeout = !needs_pool && !task->call->is_command;
        if (needs_pool && may_be_free && (room > 0 || !task->is_slow)) {
            may_be_free = assign_session(pool, tasks, task, room <= 0);
            room--;
        }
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
