/* helpers.h: more database sessions for a queue that has no order, so that no query waits behind a slow one.
 *
 * The lane's own session, number 0, keeps the look-ups by key. Any other query has a helper to itself. The
 * last helper that is free gives a query only a moment, as session 0 does, and one that needs more waits for
 * another. */
#pragma once

#include "processor/executor.h"

enum { MOST_HELPERS = 63 };

/* A zeroed one has none, and does nothing. */
typedef struct {
    struct Helper *all;
    int count;
} Helpers;

/* They connect when they are needed. */
Helpers helpers_for(Processor *processor, const char *queue);
void helpers_free(Helpers *helpers);

/* Decides which session has each task that is ready, and starts the helpers' part. */
void helpers_start(Helpers *helpers, const Executor *own, Task *tasks);

/* As executor_collect. Also lets go of connections that are no longer needed. */
bool helpers_collect(Helpers *helpers, Task *tasks);

/* Gives up what is running; or with no tasks, closes all. */
void helpers_disconnect(Helpers *helpers, Task *tasks);

/* Fills in one for each helper. */
void helpers_sockets(const Helpers *helpers, struct pollfd *sockets);

/* The server's process of one that is running; or 0. */
int64_t helpers_backend(const Helpers *helpers);
