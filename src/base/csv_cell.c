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

static bool looks_like_formula(const char *text) {
    text += strspn(text, "'");
    return *text && strchr("=+-@", *text);
}

static bool needs_both_apostrophes(const char *text) {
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
    bool has_both = needs_both_apostrophes(text);
    buffer_add(&cell, has_both || looks_like_formula(text) ? "'" : "");
    buffer_add(&cell, text);
    buffer_add(&cell, has_both ? "'" : "");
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
    for (const char *at = text; *at; at++) {
        if (*at != '\r')
            *to++ = *at;
        else if (at[1] != '\n')
            *to++ = '\n';
    }
    *to = '\0';
    return text;
}

static char *cell_value(char *cell, bool may_be_formula) {
    Bytes kept = without_padding(bytes_of(cell));
    if (kept.length == 0)
        return NULL;
    char *text = cell + (kept.data - cell);
    char *last = text + kept.length - 1;
    last[1] = '\0';
    if (last > text && *text == '\'' && *last == '\'' && needs_both_apostrophes(text)) {
        *last = '\0';
        return text + 1;
    }
    if (!may_be_formula)
        return with_line_feeds(text);
    /* ="0042" is how exporters keep a spreadsheet from making a number of it. */
    if (text_starts_with(text, "=\"")) {
        char *inner = text + strlen("=\"");
        if (last > inner && strchr(inner, '"') == last) {
            *last = '\0';
            return inner;
        }
    }
    if (*text == '\'' && looks_like_formula(text))
        text++;
    return with_line_feeds(text);
}

char *csv_cell_value(char *cell) {
    return cell_value(cell, true);
}

char *sheet_cell_value(char *cell) {
    return cell_value(cell, false);
}

void sheet_add_text(Buffer *cell, const char *text) {
    buffer_printf(cell, needs_both_apostrophes(text) ? "'%s'" : "%s", text);
}
