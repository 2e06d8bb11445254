#include "processor/nacks.h"

#include "base/clock.h"

enum { PATIENCE_MS = 5000, FORGOTTEN_AFTER_MS = 60000 };

bool nack_is_worth_retrying(NackStreak *nacks) {
    int64_t now = clock_millis();
    if (nacks->first_at == 0 || now - nacks->last_at > FORGOTTEN_AFTER_MS)
        nacks->first_at = now;
    nacks->last_at = now;
    return now - nacks->first_at < PATIENCE_MS;
}
