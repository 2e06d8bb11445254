#include "processor/refusals.h"

#include "base/clock.h"

enum { PATIENCE_MS = 5000, FORGOTTEN_AFTER_MS = 60000 };

bool refusal_may_pass(Refusals *refusals) {
    int64_t now = clock_millis();
    if (refusals->first_at == 0 || now - refusals->last_at > FORGOTTEN_AFTER_MS)
        refusals->first_at = now;
    refusals->last_at = now;
    return now - refusals->first_at < PATIENCE_MS;
}
