/* hierarchy.h: the call that answers GetHierarchy, with sql/functions/query/hierarchy.sql. Private to store/.
 */
#pragma once

#include "store/session/call.h"

Call *hierarchy_call(Arena *arena, const Query *query, size_t budget);
