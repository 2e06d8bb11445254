/* query_pool.h: more database sessions for a queue that has no order, so that no query waits behind a slow
 * one.
 *
 * The lane's own session keeps the look-ups by key. Any other query has a pooled session to itself. The
 * last free session runs queries with a short timeout, as the lane's own does. A query that needs longer
 * waits for another session. */
#pragma once

#include "processor/executor.h"

enum { MAX_POOLED_SESSIONS = 63 };

/* A zeroed one has none, and does nothing. */
typedef struct {
    struct PooledSession *all;
    int count;
} QueryPool;

/* Its sessions connect when they are needed. */
QueryPool query_pool_new(Processor *processor, const char *queue);
void query_pool_free(QueryPool *pool);

/* Decides which session has each task that is ready, and starts those that go to the pool. */
void query_pool_dispatch(QueryPool *pool, const Executor *own, Task *tasks);

/* As executor_collect_results. Also lets go of connections that are no longer needed. */
bool query_pool_collect(QueryPool *pool, Task *tasks);

/* Gives up what is running; or with no tasks, closes all. */
void query_pool_disconnect(QueryPool *pool, Task *tasks);

/* Fills in one for each pooled session. */
void query_pool_fill_sockets(const QueryPool *pool, struct pollfd *sockets);

/* The server's process of one that is running; or 0. */
int64_t query_pool_running_backend(const QueryPool *pool);
