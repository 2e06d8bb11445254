/* workbook.h: reading one sheet of a workbook. The file is a private copy, and the sheet has its stream. */
#pragma once

#include "table/sheet.h"

bool xlsx_read(FILE *file, Sheet *sheet, Error *error);
bool xls_read(FILE *file, Sheet *sheet, Error *error);
