/* selection.h: the SQL that finds a Query's entries. Private to store/. */
#pragma once

#include "store/query/conditions.h"

/* Writes a query for the distinct rows past the page mark, in key order, at most `limit` of them (a
 * placeholder, or NULL for all in no order). Its columns: path, registry, category, category_source,
 * reference_uri, category_descriptions, category_attributes, and those of an entry. An empty category or
 * registry has '' for `id` and `source`, and the latter also for `category`. */
void sql_add_selection(Sql *sql, const Query *query, const char *limit);

/* Makes `c` the category of a selected row `e`, for conditions and operands. */
#define CATEGORY_OF_SELECTED                                                                                 \
    "LATERAL (SELECT e.registry, e.category AS id, e.category_source AS source, e.reference_uri) c"

/* The same rows in no order, and all of them. */
void sql_add_unordered_selection(Sql *sql, const Query *query);

/* Whether the query reads by keys alone, and so is unlikely to find much. */
bool selection_is_lookup(Arena *arena, const Query *query);
