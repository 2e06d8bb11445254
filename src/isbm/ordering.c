#include "isbm/ordering.h"

#include <time.h>

#include "base/clock.h"

enum {
    HELD_READ_MS = 500,       /* a read that is unanswered for so long is being held open */
    HEAD_START_MS = 25,       /* for a publication whose answer is on its way beside the request's */
    STEADY_STREAM_MS = 5000,  /* with no empty read for so long, the shorter silence applies */
    SHORTER_SILENCE_MS = 100, /* beyond twice the time in which the server can answer */
    LONGEST_GAP_MS = 100,     /* between two reads of one run */
    TURN_WAIT_MS = 5,
    NANOS_PER_MILLI = 1000000,
    NANOS_PER_SECOND = 1000000000,
};

void ordering_init(Ordering *ordering, bool has_publications) {
    *ordering = (Ordering){.subscriber = has_publications ? SUBSCRIBER_BUSY : SUBSCRIBER_AWAY};
    pthread_mutex_init(&ordering->lock, NULL);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&ordering->changed, &attributes);
    pthread_condattr_destroy(&attributes);
}

static void await_change(Ordering *ordering, int64_t duration_ms) {
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    int64_t nanos = deadline.tv_nsec + duration_ms * NANOS_PER_MILLI;
    deadline.tv_sec += nanos / NANOS_PER_SECOND;
    deadline.tv_nsec = nanos % NANOS_PER_SECOND;
    pthread_cond_timedwait(&ordering->changed, &ordering->lock, &deadline);
}

static void announce_and_unlock(Ordering *ordering) {
    pthread_cond_broadcast(&ordering->changed);
    pthread_mutex_unlock(&ordering->lock);
}

void ordering_begin_read(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    int64_t now = clock_millis();
    bool continues_run = ordering->held_read_ended_at && now - ordering->held_read_ended_at < LONGEST_GAP_MS;
    if (!continues_run)
        ordering->silent_since = now;
    ordering->read_began_at = now;
    ordering->reads_begun++;
    ordering->subscriber = SUBSCRIBER_READING;
    pthread_mutex_unlock(&ordering->lock);
}

void ordering_end_read(Ordering *ordering, ReadOutcome outcome) {
    pthread_mutex_lock(&ordering->lock);
    int64_t now = clock_millis();
    int64_t duration_ms = now - ordering->read_began_at + 1;
    bool was_held = duration_ms > HELD_READ_MS && (outcome == READ_EMPTY || outcome == READ_AGAIN);
    ordering->held_read_ended_at = was_held ? now : 0;
    ordering->subscriber = SUBSCRIBER_BUSY;
    if (outcome == READ_EMPTY) {
        ordering->last_empty_read = ordering->reads_begun;
        ordering->answers_at_once = duration_ms < SHORTER_SILENCE_MS;
        ordering->contended_since = 0;
    }
    if (outcome == READ_MESSAGE && (!ordering->quickest_read_ms || duration_ms < ordering->quickest_read_ms))
        ordering->quickest_read_ms = duration_ms;
    announce_and_unlock(ordering);
}

void ordering_note_failure(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    ordering->subscriber = SUBSCRIBER_AWAY;
    announce_and_unlock(ordering);
}

bool ordering_await_request(Ordering *ordering, int64_t duration_ms) {
    pthread_mutex_lock(&ordering->lock);
    if (ordering->awaited_read <= ordering->reads_begun)
        await_change(ordering, duration_ms);
    bool is_read_wanted = ordering->awaited_read > ordering->reads_begun;
    pthread_mutex_unlock(&ordering->lock);
    return is_read_wanted;
}

void ordering_add_request(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    ordering->awaited_read = ordering->reads_begun + 1;
    ordering->request_read_at = clock_millis();
    announce_and_unlock(ordering);
}

/* For how long a read must be unanswered to show that no publication waits. */
static int64_t telling_silence_ms(const Ordering *ordering, int64_t now) {
    bool is_steady_stream = !ordering->answers_at_once && now - ordering->contended_since > STEADY_STREAM_MS;
    int64_t shorter = SHORTER_SILENCE_MS + 2 * ordering->quickest_read_ms;
    return is_steady_stream && shorter < HELD_READ_MS ? shorter : HELD_READ_MS;
}

static bool may_request_go(const Ordering *ordering) {
    if (ordering->subscriber == SUBSCRIBER_AWAY || ordering->last_empty_read >= ordering->awaited_read)
        return true;
    if (ordering->subscriber != SUBSCRIBER_READING)
        return false;
    int64_t now = clock_millis();
    if (now - ordering->request_read_at < HEAD_START_MS || now - ordering->read_began_at < HEAD_START_MS)
        return false;
    return now - ordering->silent_since >= telling_silence_ms(ordering, now);
}

bool ordering_await_turn(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    if (!ordering->contended_since)
        ordering->contended_since = clock_millis();
    if (!may_request_go(ordering))
        await_change(ordering, TURN_WAIT_MS);
    bool is_its_turn = may_request_go(ordering);
    pthread_mutex_unlock(&ordering->lock);
    return is_its_turn;
}
