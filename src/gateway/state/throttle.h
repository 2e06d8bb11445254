/* throttle.h: slows down whoever guesses passwords. Failures are counted by a name, such as a user's or an
 * address, in a table of fixed size, so two names may share a count. The caller holds a lock. Zeroed, it is
 * empty. */
#pragma once

#include <stdint.h>

enum { THROTTLE_SLOTS = 4096, THROTTLE_MAX_WAIT_MS = 10000 };

typedef struct {
    int failures;
    int64_t last_turn; /* by clock_millis */
} ThrottleSlot;

typedef struct {
    ThrottleSlot slots[THROTTLE_SLOTS];
} Throttle;

/* How many milliseconds an attempt must wait for its turn. Unless that is over the longest, it counts as a
 * failure until throttle_cancel_failure, so attempts that come together are slowed too. */
int64_t throttle_reserve_attempt(Throttle *throttle, const char *name);
void throttle_cancel_failure(Throttle *throttle, const char *name);
