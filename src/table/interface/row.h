/* row.h: one row of a table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    int64_t line; /* where it starts; in a sheet, its number */
    size_t width;
    const char **cells;  /* trimmed, and NULL where blank */
    const char *flaw;    /* why it cannot be read, and what to do; its cells are then only a guess */
    bool *is_uncomputed; /* for each cell of a sheet: an error, or a formula with no stored value; or NULL */
    size_t span;         /* if its only cell is merged across columns, how many */
} TableRow;

/* Up to its last cell that is not blank. */
static inline size_t row_filled_width(const TableRow *row) {
    size_t width = row->width;
    while (width > 0 && !row->cells[width - 1])
        width--;
    return width;
}
