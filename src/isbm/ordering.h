/* ordering.h: lets the publications that are waiting go before a request.
 *
 * A sender cannot wait for a publication to be executed, and may ask about it at once. So a request is held
 * until a read of the publications, begun after the request was read, has found none.
 *
 * Some servers hold an empty read open for seconds, and requests must not go at that pace. Such a server
 * answers at once when it has a publication, so a read that stays unanswered counts as having found none.
 * Where publications come so steadily that no read is ever empty, or long unanswered, a shorter silence is
 * taken for the same. */
#pragma once

#include <pthread.h>

#include "isbm/channel.h"

typedef enum {
    SUBSCRIBER_BUSY, /* between reads, perhaps with a publication in hand */
    SUBSCRIBER_READING,
    SUBSCRIBER_AWAY, /* there is no such channel, or it fails: requests do not wait for it */
} SubscriberState;

/* Shared by the two channels' threads. The times are by clock_millis. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    SubscriberState subscriber;
    uint64_t reads_begun;
    uint64_t last_empty_read; /* its number among those */
    int64_t read_began_at;
    int64_t silent_since;       /* the start of this read, or of the unbroken run of held reads before it */
    int64_t held_read_ended_at; /* 0 unless the last read was held open and brought nothing */
    int64_t quickest_read_ms;   /* of those that brought a publication; 0 before the first */
    bool answers_at_once;       /* the last empty read was not held open */

    uint64_t awaited_read; /* by the request in hand */
    int64_t request_read_at;
    int64_t contended_since; /* when the first request came after the last empty read; or 0 */
} Ordering;

void ordering_init(Ordering *ordering, bool has_publications);

/* For the thread of the publications. */
void ordering_begin_read(Ordering *ordering);
void ordering_end_read(Ordering *ordering, ReadOutcome outcome);
void ordering_note_failure(Ordering *ordering);

/* Waits for at most that long. True, and at once, if a request wants the publications to be read. */
bool ordering_await_request(Ordering *ordering, int64_t duration_ms);

/* For the thread of the requests. ordering_await_turn waits for a moment at most, and says whether the
 * request may go. */
void ordering_add_request(Ordering *ordering);
bool ordering_await_turn(Ordering *ordering);
