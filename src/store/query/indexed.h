/* indexed.h: the ways to entries that go through the index. Private to store/.
 *
 * How far the index lags, and how much it would find, is known only when a statement runs. So a statement
 * holds both that way and a plain one, and a test that lets one of them run. */
#pragma once

#include "registry/terms.h"
#include "store/query/matches.h"

/* That the entry `e` is the candidate `k`. */
#define IS_CANDIDATE                                                                                         \
    "e.category_key = k.category_key AND e.id = k.id AND e.source = k.source AND e.since + 0 = k.since"

/* The same as sql_add_scan. */
void sql_add_indexed(Sql *sql, const Condition *condition, const PageWindow *window);

/* Writes a query for at least those of the query's entries that are the first `rows` in its sorted order, in
 * no order, each once. */
void sql_add_sort_candidates(Sql *sql, const Query *query, int64_t rows);

/* Continues a FROM list: one row `way`, with the `pos` that is read, the `segments` that may hold an entry
 * that meets the condition, and `ranges`. */
void sql_add_access_path(Sql *sql, const Condition *condition, const TermRange *ranges);
