/* passage.h: the way of one message: read, passed on, answered, and only then removed. Whatever is done twice
 * after a crash is a duplicate to the processor. */
#pragma once

#include <pthread.h>

#include "broker/client.h"
#include "isbm/channel.h"

/* The two channels, and then the broker. */
enum { BROKER_PART = CHANNEL_COUNT, PART_COUNT };

typedef struct {
    const BridgeSettings *settings;
    Channel channels[CHANNEL_COUNT];
    Client client;
    Backoff backoffs[PART_COUNT];
    int refusals; /* of the same response, one after another */

    /* Other threads read these. */
    _Atomic int64_t passed[CHANNEL_COUNT], unanswered;
    pthread_mutex_t lock;       /* for `troubles` */
    Error troubles[PART_COUNT]; /* of the kind ERROR_NONE while that part works */
} Passage;

/* Deals with at most one message. Returns whether there may be more at once. */
bool passage_step(Passage *passage);
