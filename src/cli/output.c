#include "cli/output.h"

#include <ctype.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>

#include "base/csv_cell.h"
#include "base/memory.h"
#include "base/text.h"
#include "bod/edit.h"

enum { HELD_ROWS = 1000, GAP = 2, NARROWEST = 8 };

Output output_start(int format, const Column *columns) {
    Output output = {.format = (Format)format, .columns = columns, .stream = stdout};
    while (columns[output.column_count].name)
        output.column_count++;
    return output;
}

/* Our text is UTF-8 whatever the user's locale is, so widths are asked of one that agrees. */
static size_t character_width(uint32_t code_point) {
    static locale_t utf8;
    if (code_point < 0x80)
        return 1;
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    if (!utf8)
        return 1;
    locale_t before = uselocale(utf8);
    int width = wcwidth((wchar_t)code_point);
    uselocale(before);
    return width < 0 ? 1 : (size_t)width;
}

/* The start of `text` that fits in `room` columns, and how many it takes. */
static Bytes cut_to_width(const char *text, size_t room, size_t *width) {
    Bytes rest = bytes_of(text);
    *width = 0;
    for (;;) {
        uint32_t code_point = 0;
        size_t length = text_decode_utf8(rest, &code_point);
        if (length == 0)
            break;
        size_t wider = *width + character_width(code_point);
        if (wider > room)
            break;
        *width = wider;
        rest = (Bytes){rest.data + length, rest.length - length};
    }
    return (Bytes){text, (size_t)(rest.data - text)};
}

/* How many columns of a terminal printable UTF-8 takes. */
static size_t display_width(const char *text) {
    size_t width;
    cut_to_width(text, SIZE_MAX, &width);
    return width;
}

/* 0 if the output is not a terminal, where nothing may be cut. */
static size_t terminal_width(FILE *stream) {
    struct winsize size;
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

/* Narrows the widest column again and again, until the table fits or none can be narrower. */
static void narrow_to(Output *output, size_t available) {
    for (;;) {
        size_t total = 0;
        size_t *widest = output->widths;
        for (size_t i = 0; i < output->column_count; i++) {
            if (!output->columns[i].only_for_programs)
                total += output->widths[i] + GAP;
            if (output->widths[i] > *widest)
                widest = &output->widths[i];
        }
        if (total <= available + GAP || *widest <= NARROWEST)
            return;
        *widest = *widest > available ? available : *widest - 1;
    }
}

/* Padding is printed only before a cell that shows something, so that no line ends in blanks. */
static void print_table_row(const Output *output, const char *const *cells, bool may_cut) {
    size_t padding = 0;
    for (size_t i = 0; i < output->column_count; i++) {
        if (output->columns[i].only_for_programs)
            continue;
        size_t room = output->widths[i];
        size_t width = display_width(cells[i]);
        Bytes shown = bytes_of(cells[i]);
        bool is_cut = may_cut && width > room;
        if (is_cut) {
            shown = cut_to_width(cells[i], room - 1, &width);
            width++; /* the ellipsis */
        }
        if (shown.length > 0 || is_cut) {
            fprintf(output->stream, "%*s%.*s%s", (int)padding, "", (int)shown.length, shown.data,
                    is_cut ? "…" : "");
            padding = 0;
        }
        padding += GAP;
        if (width < room)
            padding += room - width;
    }
    putc('\n', output->stream);
}

static void print_held_rows(Output *output) {
    const char *const *cells = output->held.items;
    size_t count = output->held.count;
    size_t available = terminal_width(output->stream);
    if (count == 0)
        return;
    if (!output->widths)
        output->widths = memory_zeroed(output->column_count * sizeof *output->widths);
    for (size_t i = 0; i < count; i++) {
        size_t column = i % output->column_count;
        size_t width = display_width(cells[i]);
        if (!output->columns[column].only_for_programs && width > output->widths[column])
            output->widths[column] = width;
    }
    if (available)
        narrow_to(output, available);
    for (size_t i = 0; i < count; i += output->column_count)
        print_table_row(output, cells + i, available > 0);
    output->held.count = 0;
    arena_free(&output->arena);
}

static void hold_headings(Output *output) {
    for (size_t i = 0; i < output->column_count; i++) {
        char *heading = text_printable(&output->arena, bytes_of(output->columns[i].name), SIZE_MAX);
        for (char *at = heading; *at; at++)
            *at = (char)(*at == '_' ? ' ' : toupper((unsigned char)*at));
        ARRAY_ADD(&output->held, heading);
    }
}

static void hold_row(Output *output, const char *const *cells) {
    for (size_t i = 0; i < output->column_count; i++) {
        const char *given = output->columns[i].only_for_programs ? NULL : cells[i];
        const char *cell = text_printable(&output->arena, bytes_of(given), SIZE_MAX);
        ARRAY_ADD(&output->held, cell);
    }
}

static void print_json_row(const Output *output, const char *const *cells) {
    Buffer line = {0};
    row_add_json(&line, output->columns, cells);
    puts(buffer_text(&line));
    buffer_free(&line);
}

static void print_csv_row(const Output *output, const char *const *cells, bool is_heading) {
    Buffer line = {0};
    for (size_t i = 0; i < output->column_count; i++) {
        const char *cell = is_heading ? output->columns[i].name : cells[i];
        csv_add_cell(&line, i == 0, cell && cell[0] ? cell : NULL);
    }
    puts(buffer_text(&line));
    buffer_free(&line);
}

bool output_row(Output *output, const char *const *cells) {
    bool is_first = output->row_count == 0;
    output->row_count++;
    if (output->format == FORMAT_JSON) {
        print_json_row(output, cells);
    } else if (output->format == FORMAT_CSV) {
        if (is_first)
            print_csv_row(output, cells, true);
        print_csv_row(output, cells, false);
    } else {
        if (is_first)
            hold_headings(output);
        hold_row(output, cells);
        if (output->row_count % HELD_ROWS == 0)
            print_held_rows(output);
    }
    return !ferror(stdout);
}

void output_flush(Output *output) {
    print_held_rows(output);
    fflush(stdout);
}

void output_finish(Output *output) {
    output_flush(output);
    ARRAY_FREE(&output->held);
    free(output->widths);
    *output = (Output){0};
}

void output_document(Bytes document) {
    if (!isatty(STDOUT_FILENO)) {
        fwrite(document.data, 1, document.length, stdout);
        return;
    }
    Buffer indented = {0};
    if (bod_indented(document, &indented))
        document = buffer_bytes(&indented);
    Buffer line = {0};
    Bytes rest = text_trim(document);
    while (rest.length > 0) {
        const char *end = memchr(rest.data, '\n', rest.length);
        size_t length = end ? (size_t)(end - rest.data) : rest.length;
        buffer_truncate(&line, 0);
        text_add_printable(&line, (Bytes){rest.data, length});
        puts(buffer_text(&line));
        rest = end ? (Bytes){end + 1, rest.length - length - 1} : (Bytes){0};
    }
    buffer_free(&line);
    buffer_free(&indented);
}

void output_json_object(const Column *columns, const char *const *cells) {
    Output output = output_start(FORMAT_JSON, columns);
    output_row(&output, cells);
    output_finish(&output);
}
