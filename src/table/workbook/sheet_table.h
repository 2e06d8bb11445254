/* sheet_table.h: a Sheet as a Table. With this, a workbook's format has only to copy one sheet's cells. */
#pragma once

#include "table/interface/format_reader.h"
#include "table/workbook/sheet.h"

/* Chooses a sheet of the file with sheet_choose, and adds its cells to `sheet`. */
typedef bool SheetLoader(FILE *file, Sheet *sheet, Error *error);

/* For a FormatReader's `open`, and its `operations`. */
bool sheet_table_open(Table *table, FILE *file, SheetLoader *load, Error *error);
extern const TableOperations sheet_table_operations;
