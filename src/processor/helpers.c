#include "processor/helpers.h"

#include <stdlib.h>

#include "base/memory.h"

enum { NO_SESSION_YET = -1, IDLE_MS = 60000 };

typedef struct Helper {
    Executor executor;
    int64_t used_at; /* by clock_millis */
} Helper;

Helpers helpers_for(Processor *processor, const char *queue) {
    int64_t wanted = processor->settings.query_sessions - 1;
    Helpers helpers = {.count = wanted < MOST_HELPERS ? (int)wanted : MOST_HELPERS};
    helpers.all = memory_zeroed((size_t)(helpers.count + 1) * sizeof(Helper));
    for (int i = 0; i < helpers.count; i++) {
        helpers.all[i].executor = executor_for(processor, queue);
        helpers.all[i].executor.session = i + 1;
    }
    return helpers;
}

void helpers_free(Helpers *helpers) {
    helpers_disconnect(helpers, NULL);
    free(helpers->all);
}

/* The first is kept, with the plans that it has made. */
bool helpers_collect(Helpers *helpers, Task *tasks) {
    bool is_intact = true;
    for (int i = 0; i < helpers->count; i++) {
        Helper *helper = &helpers->all[i];
        Executor *executor = &helper->executor;
        if (executor->is_running) {
            is_intact &= executor_collect(executor, tasks);
            helper->used_at = clock_millis();
        } else if (executor->store && (!store_is_alive(executor->store, &(Error){0}) ||
                                       (i > 0 && clock_millis() - helper->used_at > IDLE_MS))) {
            executor_disconnect(executor, tasks);
        }
    }
    return is_intact;
}

void helpers_disconnect(Helpers *helpers, Task *tasks) {
    for (int i = 0; i < helpers->count; i++)
        if (!tasks || executor_holds_work(&helpers->all[i].executor, tasks))
            executor_disconnect(&helpers->all[i].executor, tasks);
}

/* A server that has refused one more connection is not asked for another at once. */
static Helper *free_helper(Helpers *helpers, const Task *tasks) {
    Helper *unconnected = NULL;
    for (Helper *helper = helpers->all; helper < helpers->all + helpers->count; helper++) {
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
        count += task->session > 0 && task->state == TASK_SENT && !task->call->is_brief;
    return count;
}

static bool has_connection(const Helpers *helpers) {
    int i = 0;
    while (i < helpers->count && !helpers->all[i].executor.store)
        i++;
    return i < helpers->count;
}

/* Returns false if no helper is free. If none can be had at all, the lane's own session has to do. */
static bool hand_over(Helpers *helpers, Task *tasks, Task *task, bool is_brief) {
    Helper *helper = free_helper(helpers, tasks);
    task->session = helper ? helper->executor.session : has_connection(helpers) ? NO_SESSION_YET : 0;
    task->call->is_brief = helper && is_brief;
    if (helper) {
        helper->used_at = clock_millis();
        executor_start(&helper->executor, task);
    }
    return task->session != NO_SESSION_YET;
}

void helpers_start(Helpers *helpers, const Executor *own, Task *tasks) {
    if (helpers->count == 0 || !own->store)
        return;
    int room = (helpers->count > 1 ? helpers->count - 1 : 1) - count_unhurried(tasks);
    bool may_be_free = true;
    for (Task *task = tasks; task; task = task->next) {
        if (task->state == TASK_EXECUTED && task->session > 0)
            executor_start(&helpers->all[task->session - 1].executor, task);
        if (task->state != TASK_READY)
            continue;
        bool needs_helper = task->call->is_large || task->is_slow;
        task->session = needs_helper ? NO_SESSION_YET : 0;
        task->call->is_brief = !needs_helper && !task->call->is_command;
        if (needs_helper && may_be_free && (room > 0 || !task->is_slow))
            may_be_free = hand_over(helpers, tasks, task, room-- <= 0);
    }
}

void helpers_sockets(const Helpers *helpers, struct pollfd *sockets) {
    for (int i = 0; i < helpers->count; i++) {
        const Executor *executor = &helpers->all[i].executor;
        sockets[i] = executor->is_running ? batch_socket(executor->store) : (struct pollfd){.fd = -1};
    }
}

int64_t helpers_backend(const Helpers *helpers) {
    for (int i = 0; i < helpers->count; i++)
        if (helpers->all[i].executor.is_running)
            return store_backend(helpers->all[i].executor.store);
    return 0;
}
