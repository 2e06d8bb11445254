/* priorities.h: noticing requests of different priorities on an ordered queue. From version 4, RabbitMQ lets
 * the higher overtake, and nothing that we do afterwards can tell what the order was. */
#pragma once

#include "processor/task.h"

/* A zeroed one has seen no request. */
typedef struct {
    bool has_previous;
    int previous; /* priority */
    char previous_sender[128];
    struct {
        Digest of;  /* the senders and priorities */
        int64_t at; /* by clock_millis */
    } warnings[16];
} Priorities;

/* For each task in turn, once it has been read. Counts a change of priority, and logs each kind once a
 * minute.
 */
void priorities_check_task(Priorities *priorities, const Task *task);
