/* sheet.h: one sheet of a workbook, copied into a temporary file so that its rows can be read more than once.
 */
#pragma once

#include <stdio.h>

#include "base/array.h"
#include "base/buffer.h"
#include "base/error.h"
#include "base/text_list.h"
#include "table/interface/row.h"

#define MOST_UNPACKED_BYTES (INT64_C(2) << 30)

enum { MOST_SHEET_COLUMNS = 16384, MOST_SHEET_ROWS = 1048576 };

/* Set the members above the gap, and zero the rest. */
typedef struct {
    Arena *arena;
    const char *path;
    const char *name; /* the one that is wanted, or NULL; and then the one that was read */
    FILE *stream;     /* the temporary file */

    TextList candidates; /* if none was wanted and several have data, those; the largest was read */
    const char *warning;
    int64_t size; /* of the temporary file */
    size_t width;
    ARRAY_OF(CellRange) merged;
    Buffer row; /* the cells of `line` so far */
    int64_t line;
} Sheet;

/* In the temporary file each row is a StoredRow, and then each of its cells as a StoredCell and a string. */
typedef struct {
    int64_t line, length;
} StoredRow;

typedef struct {
    uint16_t column;
    bool is_uncomputed, is_blank;
} StoredCell;

typedef struct {
    const char *name;
    int64_t size; /* by any measure; 0 if it has no data */
    bool is_hidden;
} SheetSummary;

/* Chooses the sheet that is wanted, or else the largest, and gives `sheet` its name. */
bool sheet_choose(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error);

/* In the order of the rows. The text is changed in place. */
bool sheet_add_cell(Sheet *sheet, int64_t line, size_t column, char *text, bool is_uncomputed, Error *error);
void sheet_add_merged(Sheet *sheet, CellRange range);

/* By their top rows. Finishing does it too. */
void sheet_sort_merged(Sheet *sheet);

/* About the whole sheet. */
void sheet_add_warning(Sheet *sheet, const char *warning);

bool sheet_finish(Sheet *sheet, Error *error);
void sheet_free(Sheet *sheet);

typedef struct {
    char text[16];
} ColumnLetters;

/* A for column 0, and AA for 26. */
ColumnLetters sheet_column_letters(size_t column);

/* As in: book.xlsx: sheet "Tags", cell B7. With WHOLE_ROW for the column, the row. */
const char *sheet_place(Arena *arena, const Sheet *sheet, int64_t line, size_t column);

/* For fail_with: a refusal of the whole file, or of one cell. The hint may be NULL. */
ErrorParts workbook_refusal(const Sheet *sheet, const char *hint);
ErrorParts sheet_cell_refusal(const Sheet *sheet, int64_t line, size_t column, const char *hint);

/* These always return false. */
bool workbook_fail_encrypted(const Sheet *sheet, Error *error);
bool workbook_fail_damaged(const Sheet *sheet, const char *how, Error *error);
