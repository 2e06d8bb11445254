#include "processor/trial.h"

#include <inttypes.h>

#include "broker/names.h"
#include "store/command/attempts.h"

enum { RETURNS_OF_A_SUSPECT = 2, MAX_ATTEMPTS = 4, MAX_ATTEMPTS_WITH_REPLY = MAX_ATTEMPTS + 2 };

bool trial_is_due(const Task *task) {
    return task->interruptions >= RETURNS_OF_A_SUSPECT ||
           properties_number(&task->message->properties, HEADER_RETURNS) >= RETURNS_OF_A_SUSPECT;
}

static void convict(Task *task, const Attempts *attempts) {
    const char *effect = attempts->executed_at
                             ? arena_printf(&task->arena, "; it was executed, at journal position %" PRId64,
                                            attempts->executed_at)
                             : "";
    task_give_up(task,
                 arena_printf(&task->arena,
                              "processing this message was cut short %d times in a row, by a crash of the "
                              "processor, the database session or the broker channel%s",
                              MAX_ATTEMPTS, effect));
}

void trial_begin(Trial *trial, Executor *executor, Task *task) {
    if (!executor->store || executor->is_running || atomic_flag_test_and_set(&task->processor->trial))
        return;
    Error error;
    Attempts attempts;
    *trial = (Trial){.task = task, .digest = digest_of(buffer_bytes(&task->message->body))};
    Store *store = executor_writer(executor, &error);
    if (!store || !attempt_begin(store, &trial->digest, &attempts, &error)) {
        trial_end(trial, executor, task, false);
        executor_fail(executor, task, &error);
    } else if (attempts.count > MAX_ATTEMPTS) {
        trial->silently = attempts.count > MAX_ATTEMPTS_WITH_REPLY;
        convict(task, &attempts);
    } else {
        task_read(task);
    }
}

void trial_adjourn(Trial *trial, const Executor *executor) {
    Error ignored;
    Store *store = trial->task ? store_open(&executor->primary_settings, &ignored) : NULL;
    if (store)
        attempt_end(store, &trial->digest, &ignored);
    store_close(store);
}

void trial_end(Trial *trial, Executor *executor, Task *tasks, bool acquitted) {
    if (!trial->task)
        return;
    Error error;
    if (acquitted && executor->store && !executor->is_running) {
        Store *store = executor_writer(executor, &error);
        if (!store || !attempt_end(store, &trial->digest, &error))
            executor_fail(executor, tasks, &error);
    }
    atomic_flag_clear(&trial->task->processor->trial);
    *trial = (Trial){0};
}
