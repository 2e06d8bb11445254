#include "table/xlsx/xlsx_cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* A double holds every whole number of so many digits. */
enum { EXACT_DIGITS = 15 };

enum { LETTER_COUNT = 26 };

typedef enum { CELL_NUMBER, CELL_SHARED, CELL_BOOLEAN, CELL_ERROR, CELL_TEXT } CellType;

typedef struct {
    XlsxPart *part;
    const CellFormats *formats;
    const StringTable *strings;
    Sheet *sheet;
    uint32_t line, column; /* of the next cell, if it does not say */
    Buffer stored, text;
} XlsxCellCursor;

/* Reads such as B7, leaving alone what it does not give. Returns what follows. */
static const char *read_reference(const char *at, uint32_t *line, uint32_t *column) {
    uint32_t letters = 0;
    for (; isalpha((unsigned char)*at) && letters <= MOST_SHEET_COLUMNS; at++)
        letters = letters * LETTER_COUNT + (uint32_t)(toupper((unsigned char)*at) - 'A' + 1);
    char *end;
    uint32_t number = (uint32_t)strtoul(at, &end, 10);
    if (letters)
        *column = letters - 1;
    if (number)
        *line = number;
    return end;
}

static CellType type_named(const char *name) {
    if (!name || text_equal(name, "n"))
        return CELL_NUMBER;
    if (text_equal(name, "s"))
        return CELL_SHARED;
    if (text_equal(name, "b"))
        return CELL_BOOLEAN;
    if (text_equal(name, "e"))
        return CELL_ERROR;
    return CELL_TEXT;
}

/* A double could not hold all the digits that a program may have written. */
static void add_number(XlsxCellCursor *cursor, size_t style, const char *stored) {
    char *end;
    double number = strtod(stored, &end);
    bool is_long_integer = strlen(stored) > EXACT_DIGITS && stored[strspn(stored, "-0123456789")] == '\0';
    if (*end || is_long_integer)
        buffer_add(&cursor->text, stored);
    else
        cell_add_number(&cursor->text, cursor->formats, style, number);
}

static bool add_value(XlsxCellCursor *cursor, CellType type, size_t style) {
    const char *stored = buffer_text(&cursor->stored);
    if (type == CELL_SHARED)
        return string_table_get(cursor->strings, strtoul(stored, NULL, 10), &cursor->text);
    if (type == CELL_NUMBER)
        add_number(cursor, style, stored);
    else if (type == CELL_BOOLEAN)
        buffer_add(&cursor->text, text_equal(stored, "0") || text_equal(stored, "false") ? "false" : "true");
    else
        buffer_add(&cursor->text, stored);
    return true;
}

static bool read_cell(XlsxCellCursor *cursor, Error *error) {
    XlsxPart *part = cursor->part;
    read_reference(text_or(xlsx_part_attribute(part, "r"), ""), &cursor->line, &cursor->column);
    CellType type = type_named(xlsx_part_attribute(part, "t"));
    size_t style = strtoul(text_or(xlsx_part_attribute(part, "s"), "0"), NULL, 10);
    size_t column = cursor->column++;
    bool has_formula = false;
    buffer_truncate(&cursor->stored, 0);
    buffer_truncate(&cursor->text, 0);
    int depth = xlsx_part_depth(part);
    while (xlsx_part_next_inside(part, depth)) {
        if (xlsx_part_is_at(part, "v"))
            xlsx_part_read_text(part, &cursor->stored);
        else if (xlsx_part_is_at(part, "is"))
            xlsx_part_read_string(part, &cursor->text);
        else if (xlsx_part_is_at(part, "f"))
            has_formula = true;
    }
    if (cursor->text.length == 0 && cursor->stored.length > 0 && !add_value(cursor, type, style))
        return fail_with(
            error, sheet_cell_refusal(cursor->sheet, cursor->line, column, "open that and save it again"),
            "its text is missing from the workbook");
    bool is_uncomputed = type == CELL_ERROR || (has_formula && type != CELL_TEXT && cursor->text.length == 0);
    return sheet_add_cell(cursor->sheet, cursor->line, column, cursor->text.data, is_uncomputed, error);
}

static void read_merged(XlsxCellCursor *cursor) {
    CellRange range = {0};
    const char *rest =
        read_reference(text_or(xlsx_part_attribute(cursor->part, "ref"), ""), &range.top, &range.left);
    if (*rest != ':')
        return;
    read_reference(rest + 1, &range.bottom, &range.right);
    sheet_add_merged(cursor->sheet, range);
}

bool xlsx_read_cells(XlsxPart *part, const CellFormats *formats, const StringTable *strings, Sheet *sheet,
                     Error *error) {
    XlsxCellCursor cursor = {.part = part, .formats = formats, .strings = strings, .sheet = sheet};
    bool ok = true;
    while (ok && xlsx_part_next(part)) {
        if (xlsx_part_is_at(part, "c")) {
            ok = read_cell(&cursor, error);
        } else if (xlsx_part_is_at(part, "row")) {
            cursor.line++;
            cursor.column = 0;
            read_reference(text_or(xlsx_part_attribute(part, "r"), ""), &cursor.line, &cursor.column);
        } else if (xlsx_part_is_at(part, "mergeCell")) {
            read_merged(&cursor);
        }
    }
    buffer_free(&cursor.stored);
    buffer_free(&cursor.text);
    return ok;
}
