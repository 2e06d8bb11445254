#include "table/header_row.h"

#include <string.h>

#include "base/text.h"

#define RULE_CHARACTERS "-=+|: "

/* A rule has so many characters, counting only the cells that have a stroke's worth. */
enum { SHORTEST_RULE = 5, SHORTEST_STROKE = 3 };

/* iFIX opens a header in its first cell, and closes it in its last and no sooner. */
static bool is_enclosed(const TableRow *row, char closing) {
    size_t width = row_filled_width(row);
    const char *last = row->cells[width - 1];
    if (last[0] == '\0' || last[strlen(last) - 1] != closing)
        return false;
    return width == 1 || !strchr(row->cells[0] + 1, closing);
}

HeaderMark row_header_mark(const TableRow *row) {
    char first = text_or(row->cells[0], "")[0];
    if (first == ':')
        return HEADER_MARK_INTOUCH;
    if (first == '[' && is_enclosed(row, ']'))
        return HEADER_MARK_IFIX_BRACKETS;
    if (first == '!' && is_enclosed(row, '!'))
        return HEADER_MARK_IFIX_EXCLAMATION;
    return HEADER_MARK_NONE;
}

void row_trim_header(Arena *arena, TableRow *row) {
    HeaderMark mark = row_header_mark(row);
    row->width = row_filled_width(row);
    if (mark == HEADER_MARK_NONE || mark == HEADER_MARK_INTOUCH || row->width == 1)
        return;
    const char *first = row->cells[0];
    const char *last = row->cells[row->width - 1];
    row->cells[0] = strlen(first) > 1 ? first + 1 : NULL;
    row->cells[row->width - 1] = strlen(last) > 1 ? arena_copy(arena, last, strlen(last) - 1) : NULL;
    row->width = row_filled_width(row);
}

bool row_is_rule(const TableRow *row) {
    size_t rule_length = 0;
    for (size_t i = 0; i < row->width; i++) {
        const char *cell = text_or(row->cells[i], "");
        size_t length = strspn(cell, RULE_CHARACTERS);
        if (cell[length] != '\0')
            return false;
        if (length >= SHORTEST_STROKE)
            rule_length += length;
    }
    return rule_length >= SHORTEST_RULE;
}

bool row_names_column(const TableRow *row, const char *column) {
    for (size_t i = 0; i < row->width; i++)
        if (row->cells[i] && text_equal_loosely(row->cells[i], column))
            return true;
    return false;
}
