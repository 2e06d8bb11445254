/* xlsx_writer.h: rows as a workbook, in constant memory. Every cell is text. The first row is a frozen header
 * with a filter, and is repeated on each further sheet that Excel's limit of rows makes necessary.
 *
 * libxlsxwriter is not used, because it does not check its writes: on a full disk it leaves rows out without
 * a word, or keeps its files open. */
#pragma once

#include <stdio.h>

#include "base/error.h"

typedef struct XlsxWriter XlsxWriter;

/* A name that Excel would not take for a sheet is replaced. */
XlsxWriter *xlsx_writer_new(const char *sheet_name);
void xlsx_writer_free(XlsxWriter *writer);

/* NULL is a blank cell. False after any failure, which saving then tells. */
bool xlsx_writer_add(XlsxWriter *writer, const char *const *cells, size_t count);

/* Writes the workbook into an empty file that can seek. If that file is what failed, its error indicator and
 * errno are set. */
bool xlsx_writer_save(XlsxWriter *writer, FILE *file, Error *error);
