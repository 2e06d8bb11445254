/* nacks.h: what to make of RabbitMQ refusing a publish with basic.nack. It gives no reason. A queue that is
 * electing a leader refuses for a moment, and then on that channel for ever; a full queue refuses for as long
 * as its owner likes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A zeroed one has seen none. */
typedef struct {
    int64_t first_at, last_at; /* by clock_millis */
} NackStreak;

/* Notes one. True for the first few seconds of a run of them: reconnect, and publish again. After that a
 * queue is taken to be full, and is not waited for. */
bool nack_is_worth_retrying(NackStreak *nacks);
