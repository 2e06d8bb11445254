/* unlogged.h: live tables that someone has made UNLOGGED. A crash of the server empties those, and no standby
 * or physical backup has them. */
#pragma once

#include "base/arena.h"
#include "store/session/store.h"

/* Both block, and give the tables' names with commas between, or NULL if there is none. */
bool unlogged_find(Store *store, Arena *arena, const char **names, Error *error);
bool unlogged_repair(Store *store, Arena *arena, const char **names, Error *error);
