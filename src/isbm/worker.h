/* worker.h: serves one channel, one message at a time, on a thread and a broker connection of its own.
 *
 * On some servers a read leaves the message until it is removed, and on others it takes the message for good.
 * The same steps serve both, so the bridge need not know which it has:
 *
 *   1. Set aside room on disk, read a message, and write it there.
 *   2. Pass it on, and post the reply. After a crash both are done again, and the BOD is then a
 *      duplicate to the processor.
 *   3. Replace it on disk by its fingerprint.
 *   4. Read again. A removal takes whatever is first, so one is sent only if this read brings the message
 *      that is finished. Any other message starts at step 1. */
#pragma once

#include "base/clock.h"
#include "base/ids.h"
#include "broker/client.h"
#include "isbm/channel.h"
#include "isbm/message_file.h"
#include "isbm/ordering.h"

/* What a worker depends on. */
typedef enum { PART_CHANNEL, PART_BROKER, PART_COUNT } Part;

/* A message that has been read, and is not finished. */
typedef struct {
    Arena arena;
    RawMessage raw;
    IsbmMessage message; /* its id is NULL if there is none in hand */
    bool is_on_disk;
    bool is_passed_on;
    const char *reply; /* NULL if none is due */
    int refusals;      /* of that reply */
    int failures;      /* of that reply, while the server otherwise worked */
} PendingMessage;

typedef struct {
    const BridgeSettings *settings;
    ChannelKind kind;
    Ordering *ordering;
    Channel channel;
    MessageFile file;
    Client client;
    Backoff backoffs[PART_COUNT];
    PendingMessage pending;
    DigestText finished;     /* the fingerprint of the last message, which the server may still have; or "" */
    int64_t next_removal_at; /* of that one, by clock_millis; 0 until the first has been sent */

    /* Other threads use these. */
    _Atomic bool is_stopping;
    _Atomic bool is_reading; /* to end the program now could lose a message */
    _Atomic int64_t
        delivery_began_at; /* by clock_millis; 0 unless it waits for the broker or the processor */
    _Atomic int64_t finished_count;
    _Atomic int64_t unanswered_count;
    pthread_mutex_t lock;       /* for `troubles` */
    Error troubles[PART_COUNT]; /* of the kind ERROR_NONE while that part works */
} Worker;

/* Loads what the last run left. Call it before any thread starts, and worker_close even if it fails. */
bool worker_open(Worker *worker, Arena *arena, const BridgeSettings *settings, ChannelKind kind,
                 Ordering *ordering, Error *error);
void worker_close(Worker *worker);

/* Returns once `is_stopping` is set. */
void worker_run(Worker *worker);
