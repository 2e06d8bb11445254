#include "table/workbook/sheet.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/csv_cell.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

enum { LONGEST_ROW = 16 << 20, MOST_MERGED = 2000000 };

/* In the temporary file each row is a RowStart, and then each cell as a CellStart and a string. */
typedef struct {
    int64_t line, length;
} RowStart;

typedef struct {
    uint16_t column;
    bool is_uncomputed, is_blank;
} CellStart;

static bool choose_named(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error) {
    Buffer names = {0};
    *chosen = count;
    for (size_t i = 0; i < count; i++) {
        buffer_printf(&names, "%s\"%s\"", i ? ", " : "", all[i].name);
        if (text_equal(all[i].name, sheet->name) ||
            (*chosen == count && text_is_loosely(all[i].name, sheet->name)))
            *chosen = i;
    }
    const char *listed = text_take(sheet->arena, &names);
    return *chosen < count ||
           fail(error, ERROR_REFUSED, "%s: --sheet: no sheet is named \"%s\"; the sheets are %s", sheet->path,
                sheet->name, listed);
}

/* Hidden sheets hold the lists behind a form, so they count only if no other has data. */
static bool choose_largest(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen,
                           Error *error) {
    TextList filled = {0};
    for (int with_hidden = 0; with_hidden <= 1 && filled.count == 0; with_hidden++)
        for (size_t i = 0; i < count; i++) {
            if (all[i].size == 0 || (all[i].is_hidden && !with_hidden))
                continue;
            *chosen = filled.count == 0 || all[i].size > all[*chosen].size ? i : *chosen;
            text_list_add(sheet->arena, &filled, arena_text(sheet->arena, all[i].name));
        }
    sheet->rivals = filled.count > 1 ? filled : (TextList){0};
    return filled.count > 0 ||
           fail(error, ERROR_REFUSED, "%s: no sheet of this workbook has any data", sheet->path);
}

bool sheet_choose(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error) {
    if (!(sheet->name ? choose_named : choose_largest)(sheet, all, count, chosen, error))
        return false;
    sheet->name = arena_text(sheet->arena, all[*chosen].name);
    return true;
}

static void write_row(Sheet *sheet) {
    if (sheet->row.length == 0)
        return;
    fwrite(&(RowStart){sheet->line, (int64_t)sheet->row.length}, sizeof(RowStart), 1, sheet->stream);
    fwrite(sheet->row.data, 1, sheet->row.length, sheet->stream);
    sheet->size += (int64_t)(sizeof(RowStart) + sheet->row.length);
    buffer_truncate(&sheet->row, 0);
}

bool sheet_add_cell(Sheet *sheet, int64_t line, size_t column, char *text, bool is_uncomputed, Error *error) {
    const char *value = text ? sheet_cell_value(text) : NULL;
    if (!value && !is_uncomputed)
        return true;
    if (line < sheet->line || line < 1 || column >= MOST_SHEET_COLUMNS)
        return fail(error, ERROR_REFUSED,
                    "%s: this cell is out of place; open the workbook and save it again",
                    sheet_place(sheet->arena, sheet, line, column));
    if (line > sheet->line)
        write_row(sheet);
    sheet->line = line;
    sheet->width = column < sheet->width ? sheet->width : column + 1;
    buffer_append(&sheet->row, &(CellStart){(uint16_t)column, is_uncomputed, !value}, sizeof(CellStart));
    buffer_append(&sheet->row, text_or(value, ""), strlen(text_or(value, "")) + 1);
    return (sheet->row.length <= LONGEST_ROW && sheet->size <= MOST_UNPACKED_BYTES) ||
           fail(error, ERROR_REFUSED,
                "%s: the text is over the limit of 16 MiB for a row, or 2 GiB for a sheet",
                sheet_place(sheet->arena, sheet, line, column));
}

void sheet_add_merged(Sheet *sheet, CellRange range) {
    if (range.top <= range.bottom && range.left <= range.right &&
        sheet->merged.length / sizeof range < MOST_MERGED)
        buffer_append(&sheet->merged, &range, sizeof range);
}

static int compare_tops(const void *a, const void *b) {
    uint32_t left = ((const CellRange *)a)->top, right = ((const CellRange *)b)->top;
    return (left > right) - (left < right);
}

void sheet_sort_merged(Sheet *sheet) {
    if (sheet->merged.length > 0)
        qsort(sheet->merged.data, sheet->merged.length / sizeof(CellRange), sizeof(CellRange), compare_tops);
}

void sheet_add_caveat(Sheet *sheet, const char *caveat) {
    sheet->caveat = sheet->caveat ? arena_printf(sheet->arena, "%s; and %s", sheet->caveat, caveat) : caveat;
}

bool sheet_finish(Sheet *sheet, Error *error) {
    write_row(sheet);
    sheet_sort_merged(sheet);
    return file_temporary_flush(sheet->stream, error);
}

void sheet_free(Sheet *sheet) {
    if (sheet->stream)
        fclose(sheet->stream);
    sheet->stream = NULL;
    buffer_free(&sheet->merged);
    buffer_free(&sheet->row);
}

ColumnLetters sheet_column_letters(size_t column) {
    enum { LETTERS = 26 };
    ColumnLetters letters = {""};
    for (size_t rest = column + 1; rest > 0; rest = (rest - 1) / LETTERS) {
        memmove(letters.text + 1, letters.text, sizeof letters.text - 1);
        letters.text[0] = (char)('A' + (rest - 1) % LETTERS);
    }
    return letters;
}

const char *sheet_place(Arena *arena, const Sheet *sheet, int64_t line, size_t column) {
    if (column == SIZE_MAX)
        return arena_printf(arena, "%s: sheet \"%s\", row %" PRId64, sheet->path, sheet->name, line);
    return arena_printf(arena, "%s: sheet \"%s\", cell %s%" PRId64, sheet->path, sheet->name,
                        sheet_column_letters(column).text, line);
}

bool workbook_is_encrypted(const Sheet *sheet, Error *error) {
    return fail(error, ERROR_REFUSED,
                "%s: this workbook is encrypted; open it with its password, and save a copy that has none",
                sheet->path);
}

bool workbook_is_damaged(const Sheet *sheet, const char *how, Error *error) {
    return fail(error, ERROR_REFUSED,
                "%s: this workbook is damaged or cut short (%s); open it and save it again", sheet->path,
                how);
}

typedef struct MergedColumn {
    int64_t bottom;
    char *text; /* NULL in all but a range's first column */
} MergedColumn;

void sheet_reader_start(SheetReader *reader, const Sheet *sheet) {
    *reader =
        (SheetReader){.sheet = sheet, .columns = memory_zeroed((sheet->width + 1) * sizeof(MergedColumn))};
    rewind(sheet->stream);
}

void sheet_reader_free(SheetReader *reader) {
    for (size_t i = 0; i < reader->sheet->width; i++)
        free(reader->columns[i].text);
    free(reader->columns);
}

static void begin_merged(SheetReader *reader, const CellRange *range, TableRow *row, size_t cell_count) {
    const char *text = range->top == row->line && range->left < row->width ? row->cells[range->left] : NULL;
    if (text && cell_count == 1)
        row->span = range->right - range->left + 1;
    for (size_t i = range->left; i <= range->right && i < row->width; i++) {
        free(reader->columns[i].text);
        reader->columns[i] =
            (MergedColumn){range->bottom, i == range->left && text ? memory_require(strdup(text)) : NULL};
    }
}

static void apply_merged(SheetReader *reader, Arena *arena, TableRow *row, size_t cell_count) {
    const CellRange *ranges = (void *)reader->sheet->merged.data;
    size_t count = reader->sheet->merged.length / sizeof *ranges;
    while (reader->next_merged < count && ranges[reader->next_merged].top <= row->line)
        begin_merged(reader, &ranges[reader->next_merged++], row, cell_count);
    for (size_t i = 0; count > 0 && i < row->width; i++)
        if (reader->columns[i].bottom >= row->line)
            row->cells[i] = arena_text(arena, reader->columns[i].text);
}

bool sheet_reader_next(SheetReader *reader, Arena *arena, TableRow *row, Error *error) {
    const Sheet *sheet = reader->sheet;
    RowStart start;
    *row = (TableRow){0};
    if (fread(&start, sizeof start, 1, sheet->stream) != 1)
        return !ferror(sheet->stream) || file_temporary_failed(error);
    char *at = arena_alloc(arena, (size_t)start.length), *end = at + start.length;
    if (fread(at, (size_t)start.length, 1, sheet->stream) != 1)
        return file_temporary_failed(error);
    *row = (TableRow){
        .line = start.line, .width = sheet->width, .cells = ARENA_ARRAY(arena, const char *, sheet->width)};
    size_t count = 0;
    for (CellStart cell; at < end; at += strlen(at) + 1, count++) {
        memcpy(&cell, at, sizeof cell);
        at += sizeof cell;
        row->cells[cell.column] = cell.is_blank ? NULL : at;
        if (cell.is_uncomputed && !row->is_uncomputed)
            row->is_uncomputed = ARENA_ARRAY(arena, bool, row->width);
        if (cell.is_uncomputed)
            row->is_uncomputed[cell.column] = true;
    }
    apply_merged(reader, arena, row, count);
    return true;
}
