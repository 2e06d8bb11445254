/* batch.h: many calls in one round trip, each command in a transaction of its own, and one flush for all.
 *
 * A batch has a single Sync, at its end. After an error the server skips everything up to that, so no call
 * can overtake one that failed. The next batch is sent only when this one's end has been read. */
#pragma once

#include <poll.h>

#include "store/session/call.h"
#include "store/session/store.h"

typedef enum {
    BATCH_RUNNING,
    BATCH_DURABLE, /* all that this connection has done or read so far is durable */
    BATCH_FAILED,  /* the calls before the one that failed are done; if none failed, the flush did */
    BATCH_LOST,    /* with the connection; whatever was not durable may or may not have happened */
} BatchState;

/* A batch may be empty, and then only flushes. Its calls must outlive it. */
void batch_begin(Store *store);
void batch_add(Store *store, Call *call);
void batch_send(Store *store);

/* Makes the batch fail here, as in an outage, if the database could not keep what it is given. */
void batch_add_durability_check(Store *store);

/* Waits until the server has been handed the whole batch, so that it works while the caller does. */
void batch_await_sent(Store *store);

/* Never waits. `error` is set for the last two states. */
BatchState batch_advance(Store *store, Error *error);
BatchState batch_finish(Store *store, Error *error);

/* What to wait for before the next batch_advance. */
struct pollfd batch_socket(Store *store);
