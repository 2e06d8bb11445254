/* xlsx_writer.h: rows as a workbook, in constant memory. Every cell is text. The first row is a frozen header
 * with a filter, and is repeated on each further sheet that Excel's limit of rows makes necessary.
 *
 * libxlsxwriter is not used, because it does not check its writes: on a full disk it leaves rows out without
 * a word, or keeps its files open. */
#pragma once

#include "table/interface/format_writer.h"

/* Its file must be able to seek. A sheet's name that Excel would not take is replaced. */
extern const FormatWriter xlsx_format_writer;
