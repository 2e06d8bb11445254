/* cells.h: the cells and merged ranges of one sheet of an .xls. */
#pragma once

#include "table/xls/book.h"

/* Adds those of the sheet whose BOF is at `offset` to `sheet`. */
bool xls_read_cells(XlsBook *book, size_t offset, Sheet *sheet, Error *error);
