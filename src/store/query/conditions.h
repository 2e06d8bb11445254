/* conditions.h: conditions and operands as SQL. Private to store/. */
#pragma once

#include "store/query/sql.h"

/* Writes a boolean expression. Tests on subjects deeper than `deepest` are taken as true, which gives a
 * weaker condition that a category alone can decide. */
void sql_add_condition(Sql *sql, const Condition *condition, Subject deepest);

/* Writes an expression for the registries that meet a condition on their IDs, as an array. */
void sql_add_registries(Sql *sql, const Condition *condition);

/* A query for an operand's values in the entry `e`, in order and converted, as its one column `v`. */
const char *sql_operand_values(Sql *sql, const Operand *operand);
