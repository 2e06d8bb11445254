/* replayer.h: executes journal records again, through the reader and the services that the processor uses.
 * One batch runs in the database while the next is read. */
#pragma once

#include "store/command/command.h"
#include "store/session/batch.h"

/* Told of each record that has been executed, in order. Returning false stops the replay. */
typedef bool ReplayHandler(void *argument, const JournalRecord *record, const Call *call, Error *error);

typedef struct {
    Arena arena;
    struct ReplayedCall *first, **tail;
    size_t count, bytes;
} ReplayBatch;

/* Set the first four members and zero the rest. */
typedef struct {
    Store *target;
    bool exact; /* a record that does not come to its own hash again is undone, and its call has failed */
    ReplayHandler *handler;
    void *argument;

    ReplayBatch filling, running;
    bool stopped; /* by a failure, after which nothing more may be executed */
} Replayer;

/* `*damage` says why the record cannot be executed, and then it is not. The record need not outlive the call.
 */
bool replayer_add(Replayer *replayer, const JournalRecord *record, Error *damage, Error *error);

/* Waits until all that was added is executed and durable. */
bool replayer_finish(Replayer *replayer, Error *error);

/* Waits for a running batch, so the target can be used again. */
void replayer_free(Replayer *replayer);
