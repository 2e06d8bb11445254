/* activity.h: why a batch is taking long. */
#pragma once

#include "store/session/store.h"

/* True if the server is computing for the session of that process, or for the command of ours that it waits
 * behind. Otherwise `wait` says what holds it up. Blocks for a few seconds at most, on a connection of its
 * own. */
bool activity_is_computing(const StoreSettings *settings, int64_t backend, Error *wait);
