/* sql.h: a query under construction. Private to store/.
 *
 * In all that is written here, `e` is an entry and `c` its category. A function closes every parenthesis
 * that it opens. OFFSET 0 keeps the planner from merging a subquery into the query around it. */
#pragma once

#include "registry/condition.h"
#include "registry/request.h"
#include "store/session/call.h"

typedef struct {
    Arena *arena;
    Buffer text;
    Params *params;
    const Condition *readable; /* which entries count as linked to others */
    bool in_past;              /* tables are read as they were at the position in the WITH item `moment` */
} Sql;

/* Starts the SQL of a query's call; sql_finish hands it over. */
Sql sql_start(Call *call);
void sql_finish(Sql *sql, Call *call);

void sql_add(Sql *sql, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Each adds a parameter and returns its placeholder, such as "$3::text". sql_last_placeholder names the array
 * or other value that the caller has just added to sql->params. */
const char *sql_bind_text(Sql *sql, const char *text);
const char *sql_bind_number(Sql *sql, int64_t number);
const char *sql_bind_texts(Sql *sql, const FieldList *texts);
const char *sql_last_placeholder(Sql *sql, const char *type);

/* The ends of a range that includes `as_of`, and is open there if that is AS_OF_NOW. */
const char *sql_first_position(Sql *sql, AsOf as_of);
const char *sql_last_position(Sql *sql, AsOf as_of);

/* Writes the WITH item `moment`, with that position as its one column `position`. */
void sql_add_moment(Sql *sql, AsOf as_of);

/* An expression for the position that is read. */
const char *sql_position_read(const Sql *sql);

/* What to put after FROM for the rows of "entry", "category" or "registry", now or at the moment. */
const char *sql_table(Sql *sql, const char *table);

/* [descriptions, attributes, properties] of the row `alias`, as JSON text. */
const char *sql_details(Sql *sql, const char *alias, bool with_properties);

/* Continues a WHERE clause with AND, unless `value` is NULL. */
void sql_add_equal_if_given(Sql *sql, const char *column, const char *value);

typedef void SqlRowsWriter(Sql *sql, const Query *query, size_t budget);

/* Wraps the query that `add_rows` writes so that it fails, sending no more, once the running sum of the
 * expression `row_size` passes the budget. */
void sql_add_within_budget(Sql *sql, SqlRowsWriter *add_rows, const Query *query, const char *row_size,
                           size_t budget);
