/* attempts.h: a count, which outlives any crash, of how often processing a message was begun. */
#pragma once

#include "base/ids.h"
#include "store/session/store.h"

typedef struct {
    int64_t count;       /* this one included */
    int64_t executed_at; /* the message's journal position, or 0 */
} Attempts;

/* Both block, and need a Store with no batch running. */
bool attempt_begin(Store *store, const Digest *message, Attempts *attempts, Error *error);
bool attempt_end(Store *store, const Digest *message, Error *error);
