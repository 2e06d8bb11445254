#include "processor/priorities.h"

#include <stdio.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"

enum { ABSENT_COUNTS_AS = 4, WARN_EVERY_MS = 60000 };

static int rank_of(int priority) {
    return priority == NO_PRIORITY ? ABSENT_COUNTS_AS : priority;
}

static const char *describe(Arena *arena, const char *sender, int priority) {
    if (priority == NO_PRIORITY)
        return arena_printf(arena, "sender \"%s\" with no priority", sender);
    return arena_printf(arena, "sender \"%s\" with priority %d", sender, priority);
}

/* False if this pair was warned of in the last minute, or too many others were. */
static bool claim_warning(Priorities *priorities, const char *pair) {
    Digest digest = digest_of(bytes_of(pair));
    size_t free_slot = COUNT_OF(priorities->warnings);
    for (size_t i = 0; i < COUNT_OF(priorities->warnings); i++) {
        if (priorities->warnings[i].at == 0 || clock_millis() - priorities->warnings[i].at > WARN_EVERY_MS)
            free_slot = i;
        else if (digest_equal(&priorities->warnings[i].of, &digest))
            return false;
    }
    if (free_slot == COUNT_OF(priorities->warnings))
        return false;
    priorities->warnings[free_slot].of = digest;
    priorities->warnings[free_slot].at = clock_millis();
    return true;
}

static void warn(Priorities *priorities, const Task *task) {
    Arena arena = {0};
    const char *pair = arena_printf(&arena, "%s, and then %s",
                                    describe(&arena, priorities->previous_sender, priorities->previous),
                                    describe(&arena, task->sender, task->message->priority));
    task->processor->metrics.mixed_priorities++;
    if (claim_warning(priorities, pair))
        log_event(LOG_WARNING, TASK_FIELDS(task),
                  "priorities differ on an ordered queue: %s; from RabbitMQ 4 on the higher overtakes, so "
                  "send none",
                  pair);
    arena_free(&arena);
}

void priorities_check_task(Priorities *priorities, const Task *task) {
    if (text_equal(task->queue, QUEUE_QUERIES) || text_equal(task->sender, SENDER_STATUS))
        return;
    if (priorities->has_previous && rank_of(priorities->previous) != rank_of(task->message->priority))
        warn(priorities, task);
    Bytes sender = text_truncate(bytes_of(task->sender), sizeof priorities->previous_sender - 1);
    snprintf(priorities->previous_sender, sizeof priorities->previous_sender, "%.*s", (int)sender.length,
             sender.data);
    priorities->previous = task->message->priority;
    priorities->has_previous = true;
}
