#include "base/csv_cell.h"

#include <csv.h>
#include <string.h>

#include "base/text.h"

static const char no_break_space[] = "\xC2\xA0";

static Bytes without_padding(Bytes text) {
    for (size_t before = SIZE_MAX; text.length != before;) {
        before = text.length;
        text = text_trim(text);
        if (text.length >= 2 && memcmp(text.data, no_break_space, 2) == 0)
            text = (Bytes){text.data + 2, text.length - 2};
        if (text.length >= 2 && memcmp(text.data + text.length - 2, no_break_space, 2) == 0)
            text.length -= 2;
    }
    return text;
}

static bool needs_guard(const char *text) {
    text += strspn(text, "'");
    return *text && strchr("=+-@", *text);
}

static bool needs_fence(const char *text) {
    Bytes inner = bytes_of(text + strspn(text, "'"));
    while (inner.length > 0 && inner.data[inner.length - 1] == '\'')
        inner.length--;
    return inner.length == 0 || without_padding(inner).length != inner.length || strchr(text, '\r');
}

void csv_add_cell(Buffer *row, bool is_first, const char *text) {
    buffer_add(row, is_first ? "" : ",");
    if (!text)
        return;
    Buffer cell = {0};
    bool is_fenced = needs_fence(text);
    buffer_add(&cell, is_fenced || needs_guard(text) ? "'" : "");
    buffer_add(&cell, text);
    buffer_add(&cell, is_fenced ? "'" : "");
    /* Whatever a reader might take for the separator is quoted too. */
    if (strpbrk(cell.data, ",;|\t\"\r\n")) {
        size_t room = 2 * cell.length + 2;
        buffer_commit(row, csv_write(buffer_reserve(row, room), room, cell.data, cell.length));
    } else {
        buffer_append(row, cell.data, cell.length);
    }
    buffer_free(&cell);
}

static char *with_line_feeds(char *text) {
    char *to = text;
    for (const char *at = text; *at; at++)
        if (*at != '\r' || at[1] != '\n')
            *to++ = (char)(*at == '\r' ? '\n' : *at);
    *to = '\0';
    return text;
}

static char *cell_value(char *cell, bool may_be_formula) {
    Bytes kept = without_padding(bytes_of(cell));
    if (kept.length == 0)
        return NULL;
    char *text = cell + (kept.data - cell), *last = text + kept.length - 1;
    last[1] = '\0';
    bool is_fenced = kept.length >= 2 && *text == '\'' && *last == '\'' && needs_fence(text);
    /* ="0042" is how exporters keep a spreadsheet from making a number of it. */
    bool is_forced =
        may_be_formula && kept.length >= 4 && text_starts_with(text, "=\"") && strchr(text + 2, '"') == last;
    if (is_fenced || is_forced) {
        *last = '\0';
        return text + (is_forced ? 2 : 1);
    }
    return with_line_feeds(text + (may_be_formula && *text == '\'' && needs_guard(text)));
}

char *csv_cell_value(char *cell) {
    return cell_value(cell, true);
}

char *sheet_cell_value(char *cell) {
    return cell_value(cell, false);
}

void sheet_add_text(Buffer *cell, const char *text) {
    buffer_printf(cell, needs_fence(text) ? "'%s'" : "%s", text);
}
