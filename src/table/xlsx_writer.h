/* xlsx_writer.h: rows as a workbook, in constant memory. Every cell is text. The first row is a frozen header
 * with a filter, and is repeated on each further sheet that Excel's limit of rows makes necessary. */
#pragma once

#include <stddef.h>

#include "base/error.h"

typedef struct XlsxWriter XlsxWriter;

XlsxWriter *xlsx_writer_open(const char *path, const char *sheet);

/* False after any failure, which closing then tells. */
bool xlsx_writer_add(XlsxWriter *writer, const char *const *cells, size_t count);
bool xlsx_writer_close(XlsxWriter *writer, Error *error);
