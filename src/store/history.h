/* history.h: the call that answers GetHistory. Private to store/. */
#pragma once

#include "store/batch.h"
#include "store/rows.h"

Call *history_call(Arena *arena, const Query *query, size_t budget);

/* What events have in common with it. These read the columns of the same names, in this order. */
#define CAUSE_COLUMNS "j.position, j.at, j.amqp_user, j.sender, j.bod, j.bod_id"
#define SUBJECT_COLUMNS "registry, category, category_source, id, source"

Cause row_cause(Row *row, Arena *arena);
Identifier row_subject(Row *row, Arena *arena);

/* Sets the action, and the old and new CIRID if they differ. */
void change_classify(Change *change, bool existed, const char *old_cirid, bool exists, const char *new_cirid);
