/* scratch.h: a second registry beside the live one, for an audit to replay into. */
#pragma once

#include "base/arena.h"

#include "store/session/store.h"

/* Opens a Store on a new, empty schema. Schemas that dead audits left behind are removed first. */
Store *scratch_open(Arena *arena, StoreSettings settings, Error *error);

/* Removes the schema and closes the Store. If that fails, the next audit removes it. */
void scratch_close(Store *scratch);
