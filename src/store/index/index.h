/* index.h: keeping the index up with the journal. sql/migrations/0003_index.sql describes it. */
#pragma once

#include "store/session/store.h"

/* One transaction's worth. `has_worked` is false if there was nothing to do, or another processor is doing
 * it. */
bool index_advance(Store *store, bool *has_worked, Error *error);

/* How many commands it is behind. */
bool index_backlog(Store *store, int64_t *commands, Error *error);

/* Answers stay the same, and a processor builds it again. */
bool index_clear(Store *store, Error *error);
