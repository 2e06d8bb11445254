#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { ITEMS_A_TURN = 32 };

typedef struct {
    atomic_size_t next, threads;
    size_t end;
    ParallelWork *work;
    void *argument;
} Loop;

static size_t cores;

static void count_cores(void) {
    cpu_set_t allowed;
    cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

size_t parallel_threads(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, count_cores);
    return cores < MOST_THREADS ? cores : MOST_THREADS;
}

static void *take_turns(void *argument) {
    Loop *loop = argument;
    size_t thread = loop->threads++;
    for (;;) {
        size_t first = atomic_fetch_add(&loop->next, ITEMS_A_TURN);
        if (first >= loop->end)
            return NULL;
        for (size_t item = first; item < first + ITEMS_A_TURN && item < loop->end; item++)
            loop->work(loop->argument, thread, item);
    }
}

void parallel_for(size_t first, size_t end, ParallelWork *work, void *argument) {
    Loop loop = {.next = first, .end = end, .work = work, .argument = argument};
    pthread_t threads[MOST_THREADS];
    size_t started = 0;
    while (started + 1 < parallel_threads() && first + (started + 1) * ITEMS_A_TURN < end) {
        if (pthread_create(&threads[started], NULL, take_turns, &loop) != 0)
            break;
        started++;
    }
    take_turns(&loop);
    while (started > 0)
        pthread_join(threads[--started], NULL);
}
