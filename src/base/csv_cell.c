#include "base/csv_cell.h"

#include <csv.h>
#include <string.h>

#include "base/text.h"

static bool needs_guard(const char *text) {
    text += strspn(text, "' \n");
    return *text && strchr("=+-@\t\r", *text);
}

void csv_add_cell(Buffer *row, bool is_first, const char *text) {
    Buffer cell = {0};
    buffer_add(&cell, needs_guard(text) ? "'" : "");
    buffer_add(&cell, text);
    buffer_add(row, is_first ? "" : ",");
    /* Whatever a reader might take for the separator is quoted too. */
    if (strpbrk(cell.data, ",;|\t\"\r\n") || text_trim(buffer_bytes(&cell)).length != cell.length) {
        size_t room = 2 * cell.length + 2;
        buffer_commit(row, csv_write(buffer_reserve(row, room), room, cell.data, cell.length));
    } else {
        buffer_append(row, cell.data, cell.length);
    }
    buffer_free(&cell);
}

const char *csv_unguarded(const char *text) {
    return text + (text[0] == '\'' && needs_guard(text));
}
