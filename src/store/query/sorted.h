/* sorted.h: the SQL for a query's entries in the order of its sort keys. Private to store/. */
#pragma once

#include "store/query/sql.h"

/* Writes a query, with no LIMIT, whose first `rows` rows past the query's offset are the ones wanted. */
void sql_add_sorted(Sql *sql, const Query *query, int64_t rows);
