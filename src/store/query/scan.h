/* scan.h: the parts that every access path to entries is made of, and the plainest path. Private to store/.
 *
 * An access path writes a query with the columns of SELECT_ROW, which may give an entry more than once. */
#pragma once

#include "store/query/conditions.h"
#include "store/query/index_ranges.h"

#define CATEGORY_COLUMNS                                                                                     \
    "c.path, c.registry, c.id AS category, c.source AS category_source, c.reference_uri, "                   \
    "c.descriptions AS category_descriptions, c.attributes AS category_attributes"
#define ENTRY_COLUMNS                                                                                        \
    "e.id, e.source, e.cirid, e.owner, e.name, e.inactive, e.descriptions, e.attributes, e.properties"
#define SELECT_ROW "SELECT " CATEGORY_COLUMNS ", " ENTRY_COLUMNS " FROM "

/* The placeholders of a page mark, and of the most rows that are wanted, which is NULL for all. An access
 * path may leave out what is outside the window. */
typedef struct {
    const char *path, *id, *source;
    const char *limit;
} PageWindow;

/* Reads every entry of the categories that the condition allows. */
void sql_add_scan(Sql *sql, const Condition *condition, const PageWindow *window);

/* The same for only the entries whose IDs are in these ranges; NULL is all. */
void sql_add_id_scan(Sql *sql, const Condition *condition, const KeyRange *ids, const PageWindow *window);

/* Continues a FROM list, and ends in a comma: the ranges as rows `r (low, high)`. */
void sql_add_key_ranges(Sql *sql, const KeyRange *ranges);

/* Continues a FROM list: the entries that `probe` finds, with their categories, if they meet the condition.
 */
void sql_add_probed(Sql *sql, const char *probe, const Condition *condition);

/* Continues a FROM list: the categories `c` from the mark on, in order. */
void sql_add_categories(Sql *sql, const Condition *condition, const PageWindow *window);

/* Continues a WHERE clause, and ends in AND: the rows `e` of the category `c` that are past the mark.
 * `lowest` is another bound on their IDs, or NULL. */
void sql_add_page_start(Sql *sql, const PageWindow *window, const char *lowest);

/* Follows a FROM list: the WHERE, ORDER BY and LIMIT that cut its rows to the window. */
void sql_add_window_clauses(Sql *sql, const PageWindow *window);
