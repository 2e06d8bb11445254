/* row_findings.h: what the check finds out about a row from the rest of the table, or from the registry. It
 * is recorded by line, and applied when the row is read again. */
#pragma once

#include "import/check/file_check.h"

/* Of several problems with one row, the user is told one. */
bool check_refuse_row(FileCheck *check, int64_t line, Error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The row says nothing of its entry that an earlier one has not. */
bool check_mark_repeat(FileCheck *check, int64_t line, Error *error);

/* Replaces one of the row's parents, which count from 1, by an identifier. NULL drops that parent. */
bool check_set_parent(FileCheck *check, int64_t line, int64_t parent, const char *id, Error *error);

/* Puts one of the row's partners, which count from 0, into the category of `key`. */
bool check_move_partner(FileCheck *check, int64_t line, int64_t partner, const Identifier *key, Error *error);

/* Gives the row's entry a further value of the link column, from a repeat of the row. */
bool check_add_link_value(FileCheck *check, int64_t line, const char *value, Error *error);

/* After the last of the above, and before any is applied. */
bool check_finish_findings(FileCheck *check, Error *error);

/* Call it for every row, in order. */
bool check_apply_findings(FileCheck *check, Arena *arena, ImportRow *row, Error *error);
