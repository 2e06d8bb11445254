/* ordering.h: lets the publications that are waiting go before a request.
 *
 * A sender cannot wait for a publication to be executed, and may ask about it at once. So a request is held
 * until a read of the publications, begun after the request was read, has found none.
 *
 * Some servers hold an empty read open for seconds, and requests must not go at that pace. Such a server
 * answers at once when it has a publication, so its silence counts as an empty read. A steady stream of
 * publications breaks every silence early, so the short ones are added up. Silence counts for nothing on a
 * server that answers empty reads at once, and it ends with an answer's first byte. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TURN_GIVEN,       /* no request waits */
    TURN_NEEDS_READ,  /* no read has begun since the request came */
    TURN_NEEDS_EMPTY, /* one has, so the next empty read lets it go */
} Turn;

/* Shared by the two channels' threads. The times are by clock_millis. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    Turn turn;
    bool is_away;             /* there is no such channel, or it fails: requests do not wait for it */
    bool answers_at_once;     /* the last empty read was not held open */
    bool follows_held_read;   /* this read only continues the silence of the one before */
    int64_t silent_since;     /* the start of this read; 0 unless it is unanswered */
    int64_t request_read_at;  /* of the request in hand */
    int64_t total_silence_ms; /* that requests have waited through since the last empty read */
} Ordering;

void ordering_init(Ordering *ordering, bool has_publications);

/* For the thread of the publications. Each read has a beginning, and then an answer: its first byte, or its
 * failure. */
void ordering_begin_read(Ordering *ordering);
void ordering_note_answer(Ordering *ordering, bool is_empty);

/* What the reads have shown: that the channel works and whether it is empty, or that it keeps failing. */
void ordering_note_success(Ordering *ordering, bool is_empty);
void ordering_note_failure(Ordering *ordering);

/* Waits for at most that long. True, and at once, if a request wants the publications to be read. */
bool ordering_await_request(Ordering *ordering, int64_t duration_ms);

/* For the thread of the requests. ordering_await_turn waits for a moment at most, and says whether the
 * request may go. */
void ordering_add_request(Ordering *ordering);
bool ordering_await_turn(Ordering *ordering);
