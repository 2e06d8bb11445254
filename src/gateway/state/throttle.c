#include "gateway/state/throttle.h"

#include "base/clock.h"
#include "base/ids.h"

enum { STEP_MS = 50, LONGEST_STEP_MS = 1000, FORGOTTEN_AFTER_MS = 600000 };

static size_t slot_of(const char *name) {
    Digest digest = digest_of(bytes_of(name));
    return (size_t)(digest.bytes[0] << 8 | digest.bytes[1]) % THROTTLE_SLOTS;
}

int64_t throttle_reserve_attempt(Throttle *throttle, const char *name) {
    int64_t now = clock_millis(), *last = &throttle->slots[slot_of(name)].last_turn;
    int *failures = &throttle->slots[slot_of(name)].failures;
    if (now - *last > FORGOTTEN_AFTER_MS)
        *failures = 0;
    int64_t turn = *last + (*failures < LONGEST_STEP_MS / STEP_MS ? *failures * STEP_MS : LONGEST_STEP_MS);
    turn = turn > now ? turn : now;
    if (turn - now <= THROTTLE_MAX_WAIT_MS) {
        *last = turn;
        ++*failures;
    }
    return turn - now;
}

void throttle_cancel_failure(Throttle *throttle, const char *name) {
    int *failures = &throttle->slots[slot_of(name)].failures;
    *failures -= *failures > 0;
}
