/* search.h: the SQL that finds the entries that match a search. Private to store/. */
#pragma once

#include "store/query/sql.h"

/* Writes a query for the best `limit` of them, in order, with the columns of a selection. */
void sql_add_search(Sql *sql, const Query *query, const char *limit);
