#include "isbm/ordering.h"

#include "base/clock.h"
#include "base/log.h"

enum {
    HELD_READ_MS = 500, /* a read that is unanswered for so long is being held open */
    HEAD_START_MS = 25, /* for a publication whose answer is on its way beside the request's */
    MOST_SILENCE_MS = 10000,
};

void ordering_init(Ordering *ordering, bool has_publications) {
    *ordering = (Ordering){.is_away = !has_publications};
    pthread_mutex_init(&ordering->lock, NULL);
    pthread_cond_init(&ordering->changed, NULL);
}

static void announce_and_unlock(Ordering *ordering) {
    pthread_cond_broadcast(&ordering->changed);
    pthread_mutex_unlock(&ordering->lock);
}

static int64_t later_of(int64_t one, int64_t other) {
    return one > other ? one : other;
}

static bool is_steady_stream(const Ordering *ordering) {
    return ordering->total_silence_ms >= MOST_SILENCE_MS;
}

/* How long the request in hand has waited on the read that is unanswered. */
static int64_t shared_silence_ms(const Ordering *ordering) {
    return clock_millis() - later_of(ordering->silent_since, ordering->request_read_at);
}

void ordering_begin_read(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    ordering->silent_since = clock_millis();
    if (ordering->turn != TURN_GIVEN)
        ordering->turn = is_steady_stream(ordering) ? TURN_GIVEN : TURN_NEEDS_EMPTY;
    announce_and_unlock(ordering);
}

static void add_silence(Ordering *ordering) {
    if (ordering->turn == TURN_GIVEN || ordering->answers_at_once || is_steady_stream(ordering))
        return;
    ordering->total_silence_ms += shared_silence_ms(ordering);
    if (is_steady_stream(ordering))
        log_event(LOG_WARNING, NULL,
                  "publications come without a pause, so requests take turns with them until there is one");
}

void ordering_note_answer(Ordering *ordering, bool is_empty) {
    pthread_mutex_lock(&ordering->lock);
    bool was_held = clock_millis() - ordering->silent_since >= HELD_READ_MS;
    if (is_empty)
        ordering->answers_at_once = !was_held;
    else
        add_silence(ordering);
    ordering->follows_held_read = is_empty && was_held;
    ordering->silent_since = 0;
    pthread_mutex_unlock(&ordering->lock);
}

void ordering_note_success(Ordering *ordering, bool is_empty) {
    pthread_mutex_lock(&ordering->lock);
    ordering->is_away = false;
    if (is_empty)
        ordering->total_silence_ms = 0;
    if (is_empty && ordering->turn == TURN_NEEDS_EMPTY)
        ordering->turn = TURN_GIVEN;
    announce_and_unlock(ordering);
}

void ordering_note_failure(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    ordering->is_away = true;
    announce_and_unlock(ordering);
}

bool ordering_await_request(Ordering *ordering, int64_t duration_ms) {
    pthread_mutex_lock(&ordering->lock);
    ordering->follows_held_read = false;
    if (ordering->turn != TURN_NEEDS_READ)
        condition_wait_until(&ordering->changed, &ordering->lock, clock_millis() + duration_ms);
    bool is_read_wanted = ordering->turn == TURN_NEEDS_READ;
    pthread_mutex_unlock(&ordering->lock);
    return is_read_wanted;
}

void ordering_add_request(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    ordering->turn = TURN_NEEDS_READ;
    ordering->request_read_at = clock_millis();
    announce_and_unlock(ordering);
}

static bool may_request_go(const Ordering *ordering) {
    if (ordering->turn == TURN_GIVEN || ordering->is_away)
        return true;
    if (ordering->answers_at_once || !ordering->silent_since || shared_silence_ms(ordering) < HEAD_START_MS)
        return false;
    return ordering->follows_held_read || clock_millis() - ordering->silent_since >= HELD_READ_MS;
}

bool ordering_await_turn(Ordering *ordering) {
    pthread_mutex_lock(&ordering->lock);
    if (!may_request_go(ordering))
        condition_wait_until(&ordering->changed, &ordering->lock, clock_millis() + HEAD_START_MS);
    bool is_its_turn = may_request_go(ordering);
    if (is_its_turn)
        ordering->turn = TURN_GIVEN;
    pthread_mutex_unlock(&ordering->lock);
    return is_its_turn;
}
