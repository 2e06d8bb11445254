#include "table/xlsx_writer.h"

#include <stdlib.h>
#include <string.h>
#include <xlsxwriter.h>

#include "base/csv_cell.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "table/xlsx_part.h"

enum { WIDEST = 60, FILTER_BUTTON = 3, MARGIN = 2, LONGEST_NAME = 24 };

struct XlsxWriter {
    Arena arena;
    lxw_workbook *book;
    lxw_worksheet *sheet;
    lxw_format *heading, *plain, *wrapped;
    const char *name;
    int sheet_count;
    lxw_row_t row_count; /* of this sheet */
    const char **header;
    size_t width, *widths;
    Error trouble;
};

static lxw_format *text_format(XlsxWriter *writer) {
    lxw_format *format = memory_require(workbook_add_format(writer->book));
    format_set_num_format(format, "@");
    format_set_align(format, LXW_ALIGN_VERTICAL_TOP);
    return format;
}

XlsxWriter *xlsx_writer_open(const char *path, const char *sheet) {
    XlsxWriter *writer = memory_zeroed(sizeof *writer);
    lxw_workbook_options options = {.constant_memory = LXW_TRUE,
                                    .tmpdir = arena_text(&writer->arena, file_temporary_directory())};
    writer->book = memory_require(workbook_new_opt(path, &options));
    writer->name = workbook_validate_sheet_name(writer->book, sheet) == LXW_NO_ERROR ? sheet : "Rows";
    format_set_bold(writer->heading = text_format(writer));
    format_set_text_wrap(writer->wrapped = text_format(writer));
    writer->plain = text_format(writer);
    return writer;
}

static size_t longest_line(const char *text) {
    size_t longest = 0;
    for (size_t length = 0; *text && longest < WIDEST; text++) {
        length = *text == '\n' ? 0 : length + ((*text & 0xC0) != 0x80) + ((unsigned char)*text >= 0xE3);
        longest = length > longest ? length : longest;
    }
    return longest;
}

/* The library leaves what looks like an escape as it is. */
static void add_escaped(Buffer *cell, const char *text) {
    for (const char *at = text; *at; at++) {
        buffer_add_char(cell, *at);
        buffer_add(cell, xlsx_is_escape(at) ? "x005F_" : "");
    }
}

/* It also takes a text that starts with <r> for markup, unless that comes in pieces. */
static lxw_error write_text(XlsxWriter *writer, lxw_col_t column, char *text, lxw_format *format) {
    if (!text_starts_with(text, "<r>"))
        return worksheet_write_string(writer->sheet, writer->row_count, column, text, format);
    lxw_rich_string_tuple *pieces[] = {&(lxw_rich_string_tuple){.string = (char[]){"<"}},
                                       &(lxw_rich_string_tuple){.string = text + 1}, NULL};
    return worksheet_write_rich_string(writer->sheet, writer->row_count, column, pieces, format);
}

static void write_cell(XlsxWriter *writer, size_t column, const char *text) {
    Buffer fenced = {0}, cell = {0};
    bool is_heading = writer->row_count == 0;
    sheet_add_text(&fenced, text);
    add_escaped(&cell, fenced.data);
    lxw_format *format = is_heading ? writer->heading : strchr(text, '\n') ? writer->wrapped : writer->plain;
    lxw_error status = write_text(writer, (lxw_col_t)column, cell.data, format);
    if (status == LXW_ERROR_MAX_STRING_LENGTH_EXCEEDED)
        fail(&writer->trouble, ERROR_REFUSED,
             "row %u has more in \"%s\" than the 32,767 characters that a cell can hold; write CSV instead",
             writer->row_count + 1, column < writer->width ? text_or(writer->header[column], "") : "");
    else if (status != LXW_NO_ERROR)
        fail(&writer->trouble, ERROR_REFUSED, "%s", lxw_strerror(status));
    size_t width = longest_line(text) + (is_heading ? FILTER_BUTTON : 0);
    if (column < writer->width && width > writer->widths[column])
        writer->widths[column] = width;
    buffer_free(&fenced);
    buffer_free(&cell);
}

static void write_row(XlsxWriter *writer, const char *const *cells, size_t count) {
    if (count > MOST_SHEET_COLUMNS)
        fail(&writer->trouble, ERROR_REFUSED, "a sheet cannot have %zu columns; write CSV instead", count);
    for (size_t i = 0; i < count && !writer->trouble.kind; i++)
        if (cells[i])
            write_cell(writer, i, cells[i]);
    writer->row_count++;
}

static void finish_sheet(XlsxWriter *writer) {
    if (!writer->sheet || writer->width == 0 || writer->trouble.kind)
        return;
    for (size_t i = 0; i < writer->width; i++)
        worksheet_set_column(writer->sheet, (lxw_col_t)i, (lxw_col_t)i, (double)(writer->widths[i] + MARGIN),
                             writer->plain);
    worksheet_freeze_panes(writer->sheet, 1, 0);
    worksheet_autofilter(writer->sheet, 0, 0, writer->row_count - 1, (lxw_col_t)(writer->width - 1));
}

static void start_sheet(XlsxWriter *writer) {
    finish_sheet(writer);
    Bytes stem = text_cut(bytes_of(writer->name), LONGEST_NAME);
    const char *name = ++writer->sheet_count == 1 ? writer->name
                                                  : arena_printf(&writer->arena, "%.*s %d", (int)stem.length,
                                                                 stem.data, writer->sheet_count);
    writer->row_count = 0;
    if ((writer->sheet = workbook_add_worksheet(writer->book, name)))
        write_row(writer, writer->header, writer->width);
    else
        fail(&writer->trouble, ERROR_REFUSED, "could not make a temporary file in %s; set TMPDIR",
             file_temporary_directory());
}

static void keep_header(XlsxWriter *writer, const char *const *cells, size_t count) {
    writer->width = count;
    writer->widths = ARENA_ARRAY(&writer->arena, size_t, count);
    writer->header = ARENA_ARRAY(&writer->arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        writer->header[i] = arena_text(&writer->arena, cells[i]);
}

bool xlsx_writer_add(XlsxWriter *writer, const char *const *cells, size_t count) {
    bool is_header = writer->sheet_count == 0;
    if (is_header)
        keep_header(writer, cells, count);
    if (is_header || writer->row_count == MOST_SHEET_ROWS)
        start_sheet(writer);
    if (!is_header)
        write_row(writer, cells, count);
    return !writer->trouble.kind;
}

bool xlsx_writer_close(XlsxWriter *writer, Error *error) {
    finish_sheet(writer);
    lxw_error status = workbook_close(writer->book);
    if (status != LXW_NO_ERROR && !writer->trouble.kind)
        fail(&writer->trouble, ERROR_REFUSED, "%s", lxw_strerror(status));
    *error = writer->trouble;
    arena_free(&writer->arena);
    free(writer);
    return !error->kind;
}
