/* change_rows.h: a change as a row. */
#pragma once

#include "base/text_list.h"
#include "client/rows/rows.h"
#include "registry/change.h"

extern const Column change_columns[];

/* In a table the last column has only the first difference, and `*more` the lines for the others. */
Cells change_row(Arena *arena, Format format, const Cause *cause, const Change *change, TextList *more);

enum { CAUSE_COLUMNS = 6, CHANGES_COLUMN = 14 };
