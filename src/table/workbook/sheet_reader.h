/* sheet_reader.h: the rows of a finished Sheet, with its merged cells filled in. */
#pragma once

#include "table/workbook/sheet.h"

typedef struct {
    const Sheet *sheet;
    size_t next_merged;
    struct MergedColumn *columns;
} SheetReader;

/* One reader at a time can use a sheet. */
void sheet_reader_start(SheetReader *reader, const Sheet *sheet);
void sheet_reader_free(SheetReader *reader);

/* The next row that is not blank, as wide as the sheet; at the end, one of width 0. A cell that is merged
 * down several rows is in each of them. */
bool sheet_reader_next(SheetReader *reader, Arena *arena, TableRow *row, Error *error);
