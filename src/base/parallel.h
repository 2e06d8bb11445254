/* parallel.h: one piece of work for each of many items, on all cores. */
#pragma once

#include <stddef.h>

enum { MOST_THREADS = 64 };

/* `thread` is below parallel_threads(), and no two calls that overlap have the same. */
typedef void ParallelWork(void *argument, size_t thread, size_t item);

size_t parallel_threads(void);

/* Returns when all are done. The calling thread takes part. */
void parallel_for(size_t first, size_t end, ParallelWork *work, void *argument);
