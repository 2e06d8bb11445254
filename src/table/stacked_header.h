/* stacked_header.h: a header of two rows. */
#pragma once

#include "table/table.h"

/* Two rows are one header if a name is merged down both. */
bool rows_are_stacked_header(const Table *table, const TableRow *upper, const TableRow *lower);

/* "Range" over "Min" and "Max" gives "Range Min" and "Range Max". The rows are equally wide. */
TableRow stacked_header_names(Arena *arena, const TableRow *upper, const TableRow *lower);
