/* outbox.h: publishes a lane's replies and dead letters, and matches the broker's confirms to their tasks. */
#pragma once

#include "processor/nacks.h"
#include "processor/task.h"

/* Makes a decided task TASK_PUBLISHED. With `omits_reply`, only its dead letter is sent. */
bool outbox_publish(Broker *publisher, Task *task, bool omits_reply, Error *error);

/* Takes all that the broker has said about what was published for `tasks`. */
bool outbox_read_confirms(Broker *publisher, NackStreak *nacks, Metrics *metrics, Task *tasks, Error *error);

/* Whether the task's request may be acknowledged. */
bool outbox_is_confirmed(const Task *task);

/* Whether its message is an oversized one that could not be kept. Only the broker can dead-letter that. */
bool outbox_lacks_body(const Task *task);
