/* indexed.h: the access paths that go through the index. Private to store/.
 *
 * How far the index lags, and how much it would find, is known only when a statement runs. So a statement
 * holds both the indexed path and a fallback, and a test that lets one of them run. */
#pragma once

#include "registry/terms.h"
#include "store/query/scan.h"

/* That the entry `e` is the candidate `k`. */
#define IS_CANDIDATE                                                                                         \
    "e.category_key = k.category_key AND e.id = k.id AND e.source = k.source AND e.since + 0 = k.since"

/* Gives the same rows as sql_add_scan, through the index where that is quicker. */
void sql_add_indexed(Sql *sql, const Condition *condition, const PageWindow *window);

/* Continues a FROM list: one row `access_path`, with the `pos` that is read, the `segments` that may hold an
 * entry that meets the condition, and `ranges`. */
void sql_add_access_path(Sql *sql, const Condition *condition, const TermRange *ranges);
