#include "table/workbook/sheet.h"

#include <inttypes.h>
#include <string.h>

#include "base/csv_cell.h"
#include "base/file.h"
#include "base/text.h"

enum { LONGEST_ROW = 16 << 20, MOST_MERGED = 2000000 };

static const char *list_names(Arena *arena, const SheetSummary *all, size_t count) {
    Buffer names = {0};
    for (size_t i = 0; i < count; i++)
        buffer_printf(&names, "%s\"%s\"", i ? ", " : "", all[i].name);
    return text_take_buffer(arena, &names);
}

/* An exact name wins over one that differs in case or spacing. */
static bool choose_named(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error) {
    bool is_found = false;
    for (size_t i = 0; i < count; i++) {
        if (text_equal(all[i].name, sheet->name) ||
            (!is_found && text_equal_loosely(all[i].name, sheet->name))) {
            *chosen = i;
            is_found = true;
        }
    }
    if (is_found)
        return true;
    ErrorParts parts = {.kind = ERROR_REFUSED, .subject = sheet->path, .parameter = "sheet"};
    return fail_with(error, parts, "no sheet is named \"%s\"; the sheets are %s", sheet->name,
                     list_names(sheet->arena, all, count));
}

/* Returns the names of the sheets that have data, and sets `*largest` if there are any. */
static TextList list_filled(Arena *arena, const SheetSummary *all, size_t count, bool with_hidden,
                            size_t *largest) {
    TextList filled = {0};
    for (size_t i = 0; i < count; i++) {
        if (all[i].size == 0 || (all[i].is_hidden && !with_hidden))
            continue;
        if (filled.count == 0 || all[i].size > all[*largest].size)
            *largest = i;
        text_list_add(arena, &filled, arena_text(arena, all[i].name));
    }
    return filled;
}

/* Hidden sheets hold the lists behind a form, so they count only if no other has data. */
static bool choose_largest(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen,
                           Error *error) {
    TextList filled = list_filled(sheet->arena, all, count, false, chosen);
    if (filled.count == 0)
        filled = list_filled(sheet->arena, all, count, true, chosen);
    if (filled.count == 0)
        return fail_with(error, workbook_refusal(sheet, NULL), "no sheet of this workbook has any data");
    if (filled.count > 1)
        sheet->candidates = filled;
    return true;
}

bool sheet_choose(Sheet *sheet, const SheetSummary *all, size_t count, size_t *chosen, Error *error) {
    bool is_chosen = sheet->name ? choose_named(sheet, all, count, chosen, error)
                                 : choose_largest(sheet, all, count, chosen, error);
    if (!is_chosen)
        return false;
    sheet->name = arena_text(sheet->arena, all[*chosen].name);
    return true;
}

static void write_row(Sheet *sheet) {
    if (sheet->row.length == 0)
        return;
    StoredRow start = {sheet->line, (int64_t)sheet->row.length};
    fwrite(&start, sizeof start, 1, sheet->stream);
    fwrite(sheet->row.data, 1, sheet->row.length, sheet->stream);
    sheet->size += (int64_t)(sizeof start + sheet->row.length);
    buffer_truncate(&sheet->row, 0);
}

bool sheet_add_cell(Sheet *sheet, int64_t line, size_t column, char *text, bool is_uncomputed, Error *error) {
    const char *value = text ? sheet_cell_value(text) : NULL;
    if (!value && !is_uncomputed)
        return true;
    if (line < sheet->line || line < 1 || column >= MOST_SHEET_COLUMNS)
        return fail_with(error,
                         sheet_cell_refusal(sheet, line, column, "open the workbook and save it again"),
                         "this cell is out of place");
    if (line > sheet->line)
        write_row(sheet);
    sheet->line = line;
    if (column >= sheet->width)
        sheet->width = column + 1;

    StoredCell cell = {.column = (uint16_t)column, .is_uncomputed = is_uncomputed, .is_blank = !value};
    const char *stored = text_or(value, "");
    buffer_append(&sheet->row, &cell, sizeof cell);
    buffer_append(&sheet->row, stored, strlen(stored) + 1);
    if (sheet->row.length > LONGEST_ROW || sheet->size > MOST_UNPACKED_BYTES)
        return fail_with(error, sheet_cell_refusal(sheet, line, column, NULL),
                         "the text is over the limit of 16 MiB for a row, or 2 GiB for a sheet");
    return true;
}

void sheet_add_merged(Sheet *sheet, CellRange range) {
    if (range.top <= range.bottom && range.left <= range.right && sheet->merged.count < MOST_MERGED)
        ARRAY_ADD(&sheet->merged, range);
}

static int compare_tops(const void *a, const void *b) {
    const CellRange *left = a;
    const CellRange *right = b;
    if (left->top == right->top)
        return 0;
    return left->top < right->top ? -1 : 1;
}

void sheet_sort_merged(Sheet *sheet) {
    ARRAY_SORT(&sheet->merged, compare_tops);
}

void sheet_add_warning(Sheet *sheet, const char *warning) {
    if (sheet->warning)
        warning = arena_printf(sheet->arena, "%s; and %s", sheet->warning, warning);
    sheet->warning = warning;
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
    ARRAY_FREE(&sheet->merged);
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
    if (column == WHOLE_ROW)
        return arena_printf(arena, "%s: sheet \"%s\", row %" PRId64, sheet->path, sheet->name, line);
    return arena_printf(arena, "%s: sheet \"%s\", cell %s%" PRId64, sheet->path, sheet->name,
                        sheet_column_letters(column).text, line);
}

ErrorParts workbook_refusal(const Sheet *sheet, const char *hint) {
    return (ErrorParts){.kind = ERROR_REFUSED, .subject = sheet->path, .hint = hint};
}

ErrorParts sheet_cell_refusal(const Sheet *sheet, int64_t line, size_t column, const char *hint) {
    return (ErrorParts){
        .kind = ERROR_REFUSED, .subject = sheet_place(sheet->arena, sheet, line, column), .hint = hint};
}

bool workbook_fail_encrypted(const Sheet *sheet, Error *error) {
    return fail_with(error,
                     workbook_refusal(sheet, "open it with its password, and save a copy that has none"),
                     "this workbook is encrypted");
}

bool workbook_fail_damaged(const Sheet *sheet, const char *how, Error *error) {
    return fail_with(error, workbook_refusal(sheet, "open it and save it again"),
                     "this workbook is damaged or cut short (%s)", how);
}
