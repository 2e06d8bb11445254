/* row.h: one row of a table. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In place of a column's number. */
#define WHOLE_ROW SIZE_MAX

typedef struct {
    int64_t line; /* where it starts; in a sheet, its number */
    size_t width;
    const char **cells; /* trimmed, and NULL where blank */

    /* Why it cannot be read, and what to do; its cells are then only a guess. It may name a PARAMETER. */
    const char *flaw;
    bool *is_uncomputed; /* for each cell of a sheet: an error, or a formula with no stored value; or NULL */
    size_t span;         /* if its only cell is merged across columns, how many */
} TableRow;

/* Rows count from 1, and columns from 0. */
typedef struct {
    uint32_t top, left, bottom, right;
} CellRange;

/* NULL if the cell is blank, or the row ends before it. */
static inline const char *row_cell(const TableRow *row, size_t column) {
    return column < row->width ? row->cells[column] : NULL;
}

/* Up to its last cell that is not blank. */
static inline size_t row_filled_width(const TableRow *row) {
    size_t width = row->width;
    while (width > 0 && !row->cells[width - 1])
        width--;
    return width;
}

static inline size_t row_filled_count(const TableRow *row) {
    size_t count = 0;
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i])
            count++;
    return count;
}
