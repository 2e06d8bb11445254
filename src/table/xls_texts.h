/* xls_texts.h: what FreeXL reads of an .xls. It trusts the file's sizes and offsets, so it runs in a process
 * of its own, with limited time and memory. */
#pragma once

#include "table/sheet.h"

/* Each cell that is not blank is an XlsCell and then a string, in order. */
typedef struct {
    uint32_t row, column; /* both from 0 */
} XlsCell;

/* Of the sheet of this name; with NULL, of the first. */
bool xls_read_texts(FILE *file, const Sheet *sheet, const char *name, FILE *cells, Error *error);
