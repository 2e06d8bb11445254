/* poison.h: telling a poison message, which brings a server down, from those that were merely in flight
 * beside it.
 *
 * The broker's delivery count rises for all of them alike. So a message that has come back twice is a
 * suspect, and is tried alone: nothing before it is unfinished, nothing behind it is read, and no other lane
 * tries one meanwhile. The attempt is counted in the database before it starts, and the count is removed when
 * it ends. Only the culprit's count can keep growing. */
#pragma once

#include "processor/executor.h"

typedef struct {
    Task *task; /* NULL if none is being tried */
    Digest digest;
    bool omits_reply; /* even the refusal has failed, so the message is dead-lettered with no reply */
} PoisonCheck;

bool poison_check_is_due(const Task *task);

/* Begins the check of the lane's oldest task, and reads or gives up on it. Does nothing if another lane
 * has a check under way or the database is away. */
void poison_check_begin(PoisonCheck *poison_check, Executor *executor, Task *task);

/* With `is_harmless` the attempts are forgotten. */
void poison_check_end(PoisonCheck *poison_check, Executor *executor, Task *tasks, bool is_harmless);

/* For a processor that is told to stop while the database is stuck. That is no crash, so the attempts are
 * forgotten, on a connection of its own. Otherwise a watchdog's restarts would make a sound message look like
 * poison. */
void poison_check_abandon(PoisonCheck *poison_check, const Executor *executor);
