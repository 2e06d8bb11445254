/* sheet.h: one sheet of a workbook, copied into a temporary file so that its rows can be read more than once.
 */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"
#include "base/text_list.h"
#include "table/interface/row.h"

#define MOST_UNPACKED_BYTES (INT64_C(2) << 30)

enum { MOST_SHEET_COLUMNS = 16384, MOST_SHEET_ROWS = 1048576 };

/* Rows count from 1, and columns from 0. */
typedef struct {
    uint32_t top, left, bottom, right;
} CellRange;

/* Set the members above the gap, and zero the rest. */
typedef struct {
    Arena *arena;
    const char *path;
    const char *name; /* the one that is wanted, or NULL; and then the one that was read */

    TextList rivals; /* if none was wanted and several have data, those; the largest was read */
    const char *caveat;
    FILE *stream;
    int64_t size;
    size_t width;
    Buffer merged;
    Buffer row; /* the cells of `line` so far */
    int64_t line;
} Sheet;

typedef struct {
    const char *name;
    int64_t size; /* by any measure; 0 if it has no data */
    bool is_hidden;
} SheetSummary;

bool sheet_choose(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error);

/* In the order of the rows. The text is changed in place. */
bool sheet_add_cell(Sheet *sheet, int64_t line, size_t column, char *text, bool is_uncomputed, Error *error);
void sheet_add_merged(Sheet *sheet, CellRange range);

/* By their top rows. Finishing does it too. */
void sheet_sort_merged(Sheet *sheet);

/* A warning about the whole sheet. */
void sheet_add_caveat(Sheet *sheet, const char *caveat);

bool sheet_finish(Sheet *sheet, Error *error);
void sheet_free(Sheet *sheet);

typedef struct {
    char text[16];
} ColumnLetters;

/* A for column 0, and AA for 26. */
ColumnLetters sheet_column_letters(size_t column);

/* As in: book.xlsx: sheet "Tags", cell B7. With SIZE_MAX for the column, the row. */
const char *sheet_place(Arena *arena, const Sheet *sheet, int64_t line, size_t column);

/* These always fail. */
bool workbook_is_encrypted(const Sheet *sheet, Error *error);
bool workbook_is_damaged(const Sheet *sheet, const char *how, Error *error);

typedef struct {
    const Sheet *sheet;
    size_t next_merged;
    struct MergedColumn *columns;
} SheetReader;

/* One reader at a time can use a sheet. */
void sheet_reader_start(SheetReader *reader, const Sheet *sheet);
void sheet_reader_free(SheetReader *reader);

/* The next row that is not blank, as wide as the sheet; at the end, one of width 0. A cell that is merged
 * down several rows is in each of them. */
bool sheet_reader_next(SheetReader *reader, Arena *arena, TableRow *row, Error *error);
