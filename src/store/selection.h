/* selection.h: the SQL that finds a Query's entries. Private to store/. */
#pragma once

#include "store/sql.h"

/* Writes a query for the distinct rows past the page mark, in key order, at most `limit` of them ("ALL" or
 * a placeholder). Its columns: path, registry, category, category_source, reference_uri,
 * category_descriptions, category_attributes, and those of an entry. An empty category or registry has ''
 * for `id` and `source`, and the latter also for `category`. */
void sql_add_selection(Sql *sql, const Query *query, const char *limit);

/* Whether the query reads by keys alone, and so is unlikely to find much. */
bool selection_is_lookup(Arena *arena, const Query *query);
