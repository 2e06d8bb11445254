/* clock.h: moments in history, and a steady clock for deadlines. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Microseconds since 1970-01-01T00:00:00Z. */
typedef int64_t Moment;

typedef struct {
    char text[40];
} MomentText;

Moment moment_now(void);

/* As 2026-03-14T09:26:53.589793Z. */
MomentText moment_format(Moment moment);

/* Reads an xs:dateTime of the years 1 to 9999, or the shorter forms people type: a date alone, a blank
 * for the T, no seconds. With no zone it is UTC. */
bool moment_parse(const char *text, Moment *moment);

/* Since some fixed instant; never set back. */
int64_t clock_micros(void);
int64_t clock_millis(void);

/* Waits on a condition as pthread_cond_wait does. False once `deadline`, by clock_millis, has passed. */
bool condition_wait_until(pthread_cond_t *condition, pthread_mutex_t *lock, int64_t deadline);

/* Waits that double from a tenth of a second to five, each shortened at random so that processors that
 * lost a server together do not return together. A zeroed Backoff is ready. */
typedef struct {
    int failures;
    int64_t retry_at; /* by clock_millis */
} Backoff;

void backoff_fail(Backoff *backoff);
bool backoff_is_over(const Backoff *backoff);
