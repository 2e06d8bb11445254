/* workbook.h: reading one sheet of a workbook. The file is a private copy, and the sheet has its stream. */
#pragma once

#include "table/workbook/sheet.h"

bool xlsx_read(FILE *file, Sheet *sheet, Error *error);
bool xls_read(FILE *file, Sheet *sheet, Error *error);

/* The same, for a file that is in memory. */
bool xls_read_content(Bytes content, Sheet *sheet, Error *error);

/* Whether a file that starts with these bytes is for xls_read. Four bytes are enough. */
bool xls_has_signature(Bytes start);
