/* csv_cell.h: CSV cells that a spreadsheet shows as they are, and that read back unchanged.
 *
 * A cell that would run as a formula gets an apostrophe in front, which marks text in a spreadsheet. So does
 * one that would look as if it had been given one. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Appends a comma unless it is the first of its row, and the cell, guarded and quoted as needed. */
void csv_add_cell(Buffer *row, bool is_first, const char *text);

/* The text without its guard, if it has one. */
const char *csv_unguarded(const char *text);
