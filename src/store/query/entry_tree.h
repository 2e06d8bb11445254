/* entry_tree.h: reading the rows of an entry query as registries, categories and entries. Private to store/.
 */
#pragma once

#include "store/session/call.h"

/* A Call's `decode`, for the statement that query.c writes. It fills in Call.found. */
void entry_tree_decode(Call *call, const struct pg_result *result);
