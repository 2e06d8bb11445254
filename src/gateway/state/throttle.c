#include "gateway/state/throttle.h"

#include "base/clock.h"
#include "base/ids.h"

enum { STEP_MS = 50, LONGEST_STEP_MS = 1000, FORGOTTEN_AFTER_MS = 600000 };

static ThrottleSlot *slot_of(Throttle *throttle, const char *name) {
    Digest digest = digest_of(bytes_of(name));
    size_t hash = (size_t)(digest.bytes[0] << 8 | digest.bytes[1]);
    return &throttle->slots[hash % THROTTLE_SLOTS];
}

int64_t throttle_reserve_attempt(Throttle *throttle, const char *name) {
    ThrottleSlot *slot = slot_of(throttle, name);
    int64_t now = clock_millis();
    if (now - slot->last_turn > FORGOTTEN_AFTER_MS)
        slot->failures = 0;
    int64_t delay = (int64_t)slot->failures * STEP_MS;
    if (delay > LONGEST_STEP_MS)
        delay = LONGEST_STEP_MS;
    int64_t turn = slot->last_turn + delay;
    if (turn < now)
        turn = now;
    if (turn - now <= THROTTLE_MAX_WAIT_MS) {
        slot->last_turn = turn;
        slot->failures++;
    }
    return turn - now;
}

void throttle_cancel_failure(Throttle *throttle, const char *name) {
    ThrottleSlot *slot = slot_of(throttle, name);
    if (slot->failures > 0)
        slot->failures--;
}
