/* matches.h: choosing the access path to the entries that meet a query's condition. Private to store/. */
#pragma once

#include "store/query/scan.h"

/* Writes a query with the columns of SELECT_ROW. Where the query has no index ranges, each entry comes once.
 */
void sql_add_matches(Sql *sql, const Query *query, const PageWindow *window);
