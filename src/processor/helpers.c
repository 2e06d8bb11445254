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
bool helpers_collect(Helpers *helpers, Job *jobs) {
    bool is_intact = true;
    for (int i = 0; i < helpers->count; i++) {
        Helper *helper = &helpers->all[i];
        Executor *executor = &helper->executor;
        if (executor->is_running) {
            is_intact &= executor_collect(executor, jobs);
            helper->used_at = clock_millis();
        } else if (executor->store && (!store_is_alive(executor->store, &(Error){0}) ||
                                       (i > 0 && clock_millis() - helper->used_at > IDLE_MS))) {
            executor_disconnect(executor, jobs);
        }
    }
    return is_intact;
}

void helpers_disconnect(Helpers *helpers, Job *jobs) {
    for (int i = 0; i < helpers->count; i++)
        if (!jobs || executor_holds_work(&helpers->all[i].executor, jobs))
            executor_disconnect(&helpers->all[i].executor, jobs);
}

/* A server that has refused one more connection is not asked for another at once. */
static Helper *free_helper(Helpers *helpers, const Job *jobs) {
    Helper *unconnected = NULL;
    for (Helper *helper = helpers->all; helper < helpers->all + helpers->count; helper++) {
        if (helper->executor.store && !executor_holds_work(&helper->executor, jobs))
            return helper;
        unconnected = unconnected || helper->executor.store ? unconnected : helper;
    }
    Error error;
    if (unconnected && !executor_connect(&unconnected->executor, &error))
        executor_fail(&unconnected->executor, NULL, &error);
    return unconnected && unconnected->executor.store ? unconnected : NULL;
}

static int count_unhurried(const Job *job) {
    int count = 0;
    for (; job; job = job->next)
        count += job->session > 0 && job->state == JOB_SENT && !job->call->is_brief;
    return count;
}

static bool has_connection(const Helpers *helpers) {
    int i = 0;
    while (i < helpers->count && !helpers->all[i].executor.store)
        i++;
    return i < helpers->count;
}

/* Returns false if no helper is free. If none can be had at all, the lane's own session has to do. */
static bool hand_over(Helpers *helpers, Job *jobs, Job *job, bool is_brief) {
    Helper *helper = free_helper(helpers, jobs);
    job->session = helper ? helper->executor.session : has_connection(helpers) ? NO_SESSION_YET : 0;
    job->call->is_brief = helper && is_brief;
    if (helper) {
        helper->used_at = clock_millis();
        executor_start(&helper->executor, job);
    }
    return job->session != NO_SESSION_YET;
}

void helpers_start(Helpers *helpers, const Executor *own, Job *jobs) {
    if (helpers->count == 0 || !own->store)
        return;
    int room = (helpers->count > 1 ? helpers->count - 1 : 1) - count_unhurried(jobs);
    bool may_be_free = true;
    for (Job *job = jobs; job; job = job->next) {
        if (job->state == JOB_EXECUTED && job->session > 0)
            executor_start(&helpers->all[job->session - 1].executor, job);
        if (job->state != JOB_READY)
            continue;
        bool needs_helper = job->call->is_large || job->is_slow;
        job->session = needs_helper ? NO_SESSION_YET : 0;
        job->call->is_brief = !needs_helper && !job->call->is_command;
        if (needs_helper && may_be_free && (room > 0 || !job->is_slow))
            may_be_free = hand_over(helpers, jobs, job, room-- <= 0);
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
