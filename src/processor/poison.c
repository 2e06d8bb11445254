#include "processor/poison.h"

#include <inttypes.h>

#include "broker/names.h"
#include "store/command/attempts.h"

enum { RETURNS_OF_A_SUSPECT = 2, MAX_ATTEMPTS = 4, MAX_ATTEMPTS_WITH_REPLY = MAX_ATTEMPTS + 2 };

bool poison_check_is_due(const Task *task) {
    return task->interruptions >= RETURNS_OF_A_SUSPECT ||
           properties_number(&task->message->properties, HEADER_RETURNS) >= RETURNS_OF_A_SUSPECT;
}

static void give_up_as_poison(Task *task, const Attempts *attempts) {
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

void poison_check_begin(PoisonCheck *poison_check, Executor *executor, Task *task) {
    if (!executor->store || executor->is_running || atomic_flag_test_and_set(&task->processor->poison_check))
        return;
    Error error;
    Attempts attempts;
    *poison_check = (PoisonCheck){.task = task, .digest = digest_of(buffer_bytes(&task->message->body))};
    Store *store = executor_writable_store(executor, &error);
    if (!store || !attempt_begin(store, &poison_check->digest, &attempts, &error)) {
        poison_check_end(poison_check, executor, task, false);
        executor_fail(executor, task, &error);
    } else if (attempts.count > MAX_ATTEMPTS) {
        poison_check->omits_reply = attempts.count > MAX_ATTEMPTS_WITH_REPLY;
        give_up_as_poison(task, &attempts);
    } else {
        task_read(task);
    }
}

void poison_check_abandon(PoisonCheck *poison_check, const Executor *executor) {
    Error ignored;
    Store *store = poison_check->task ? store_open(&executor->primary_settings, &ignored) : NULL;
    if (store)
        attempt_end(store, &poison_check->digest, &ignored);
    store_close(store);
}

void poison_check_end(PoisonCheck *poison_check, Executor *executor, Task *tasks, bool is_harmless) {
    if (!poison_check->task)
        return;
    Error error;
    if (is_harmless && executor->store && !executor->is_running) {
        Store *store = executor_writable_store(executor, &error);
        if (!store || !attempt_end(store, &poison_check->digest, &error))
            executor_fail(executor, tasks, &error);
    }
    atomic_flag_clear(&poison_check->task->processor->poison_check);
    *poison_check = (PoisonCheck){0};
}
