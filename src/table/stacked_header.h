/* stacked_header.h: a sheet's header of two rows. */
#pragma once

#include "table/workbook/sheet.h"

/* They are one header if a name is merged down both. */
bool is_stacked(const Sheet *sheet, const TableRow *upper, const TableRow *lower);

/* "Range" over "Min" and "Max" gives "Range Min" and "Range Max". */
TableRow stacked_names(Arena *arena, const TableRow *upper, const TableRow *lower);
