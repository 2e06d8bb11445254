/* events.h: the durable changes that have not been published yet. All of these block. */
#pragma once

#include "base/ids.h"
#include "registry/change.h"
#include "store/session/store.h"

/* Tries to become the one session that publishes. It stays that until it ends, which the server sees to if it
 * is silent for `lease_ms`. */
bool events_claim(Store *store, int64_t lease_ms, bool *claimed, Error *error);

/* How many durable commands are still to be published. This also renews the lease, even during a round. */
bool events_backlog(Store *store, int64_t *commands, Error *error);

typedef struct {
    Change change; /* with no cause of its own */
    Cause cause;
    Uuid seed;
    size_t size; /* roughly, in bytes of text */
} Event;

/* The changes of the next few commands, in the order they are to be published. */
typedef struct {
    Store *store;
    int64_t last_position;
    struct pg_result *rows;
    int next_row;
} EventRound;

/* An object over `largest` bytes is marked as omitted. */
bool events_begin(EventRound *round, Store *store, int largest, Error *error);

/* After the last, `event->change.action` is absent. */
bool events_next(EventRound *round, Arena *arena, Event *event, Error *error);

/* If `published`, notes that and returns whether it could. If not, the Store can only be closed. */
bool events_end(EventRound *round, bool published, Error *error);
