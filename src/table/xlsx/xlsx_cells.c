#include "table/xlsx/xlsx_cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

typedef enum { CELL_NUMBER, CELL_SHARED, CELL_BOOLEAN, CELL_ERROR, CELL_TEXT } CellType;

typedef struct {
    XlsxPart *part;
    const CellFormats *formats;
    const StringTable *strings;
    Sheet *sheet;
    uint32_t line, column; /* of the next cell, if it does not say */
    Buffer stored, text;
} Cursor;

/* Reads such as B7, leaving alone what it does not give. Returns what follows. */
static const char *read_reference(const char *at, uint32_t *line, uint32_t *column) {
    uint32_t letters = 0;
    for (; isalpha((unsigned char)*at) && letters <= MOST_SHEET_COLUMNS; at++)
        letters = letters * 26 + (uint32_t)(toupper((unsigned char)*at) - 'A' + 1);
    char *end;
    uint32_t number = (uint32_t)strtoul(at, &end, 10);
    *column = letters ? letters - 1 : *column;
    *line = number ? number : *line;
    return end;
}

static CellType type_named(const char *name) {
    static const char *const names[] = {"n", "s", "b", "e"};
    CellType type = CELL_NUMBER;
    while (name && type < CELL_TEXT && !text_equal(name, names[type]))
        type++;
    return type;
}

/* A double could not hold all the digits that a program may have written. */
static void add_number(Cursor *cursor, size_t style, const char *stored) {
    char *end;
    double number = strtod(stored, &end);
    if (*end || (strlen(stored) > 15 && stored[strspn(stored, "-0123456789")] == '\0'))
        buffer_add(&cursor->text, stored);
    else
        cell_add_number(&cursor->text, cursor->formats, style, number);
}

static bool add_value(Cursor *cursor, CellType type, size_t style) {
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

static bool read_cell(Cursor *cursor, Error *error) {
    XlsxPart *part = cursor->part;
    read_reference(text_or(part_attribute(part, "r"), ""), &cursor->line, &cursor->column);
    CellType type = type_named(part_attribute(part, "t"));
    size_t style = strtoul(text_or(part_attribute(part, "s"), "0"), NULL, 10), column = cursor->column++;
    bool has_formula = false;
    buffer_truncate(&cursor->stored, 0);
    buffer_truncate(&cursor->text, 0);
    int depth = part_depth(part);
    for (const char *element; (element = part_next_inside(part, depth));) {
        has_formula |= text_equal(element, "f");
        if (text_equal(element, "v"))
            part_add_text(part, &cursor->stored);
        else if (text_equal(element, "is"))
            part_add_string(part, &cursor->text);
    }
    if (cursor->text.length == 0 && cursor->stored.length > 0 && !add_value(cursor, type, style))
        return fail(error, ERROR_REFUSED,
                    "%s: its text is missing from the workbook; open that and save it again",
                    sheet_place(cursor->sheet->arena, cursor->sheet, cursor->line, column));
    bool is_uncomputed = type == CELL_ERROR || (has_formula && type != CELL_TEXT && cursor->text.length == 0);
    return sheet_add_cell(cursor->sheet, cursor->line, column, cursor->text.data, is_uncomputed, error);
}

static void read_merged(Cursor *cursor) {
    CellRange range = {0};
    const char *rest =
        read_reference(text_or(part_attribute(cursor->part, "ref"), ""), &range.top, &range.left);
    if (*rest != ':')
        return;
    read_reference(rest + 1, &range.bottom, &range.right);
    sheet_add_merged(cursor->sheet, range);
}

bool xlsx_read_cells(XlsxPart *part, const CellFormats *formats, const StringTable *strings, Sheet *sheet,
                     Error *error) {
    Cursor cursor = {.part = part, .formats = formats, .strings = strings, .sheet = sheet};
    bool going = true;
    for (const char *element; going && (element = part_next(part));) {
        if (text_equal(element, "c")) {
            going = read_cell(&cursor, error);
        } else if (text_equal(element, "row")) {
            cursor.line++;
            cursor.column = 0;
            read_reference(text_or(part_attribute(part, "r"), ""), &cursor.line, &cursor.column);
        } else if (text_equal(element, "mergeCell")) {
            read_merged(&cursor);
        }
    }
    buffer_free(&cursor.stored);
    buffer_free(&cursor.text);
    return going;
}
