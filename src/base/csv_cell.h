/* csv_cell.h: CSV cells that no spreadsheet runs as a formula, and that read back unchanged.
 *
 * A text that would be a formula gets an apostrophe in front, a spreadsheet's own mark for text. One that
 * reading would change, because it is empty, padded or has a carriage return, gets an apostrophe at both
 * ends. A text that merely looks as if it had been treated so is treated so, which keeps the two apart. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Appends a comma unless it is the first of its row, and the cell, quoted as needed. NULL is a blank cell. */
void csv_add_cell(Buffer *row, bool is_first, const char *text);

/* What an unquoted cell means, made in place: NULL if it is blank. */
char *csv_cell_value(char *cell);

/* The same two for a workbook, whose text cells never run, and so get only the apostrophes at both ends. */
void sheet_add_text(Buffer *cell, const char *text);
char *sheet_cell_value(char *cell);
