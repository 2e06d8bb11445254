/* xls_reader.h: one sheet of an Excel 5 to 2003 workbook. */
#pragma once

#include "table/interface/format_reader.h"
#include "table/workbook/sheet.h"

/* It recognises every compound file. */
extern const FormatReader xls_format_reader;

/* Chooses a sheet of a file that is in memory, and adds its cells to `sheet`. */
bool xls_read_content(Bytes content, Sheet *sheet, Error *error);

/* Whether these bytes start a compound file or bare records. Four bytes are enough. */
bool xls_has_signature(Bytes start);
