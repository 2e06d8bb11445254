#include "table/xlsx/xlsx_writer.h"

#include <stdlib.h>
#include <string.h>

#include "base/csv_cell.h"
#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "bod/writer.h"
#include "table/xlsx/xlsx_package.h"
#include "table/xlsx/xlsx_part.h"

/* Excel's limits, in UTF-16 units. */
enum { LONGEST_CELL = 32767, LONGEST_SHEET_NAME = 31 };

/* So that a further sheet's number fits after it. */
enum { LONGEST_NAME_STEM = 24 };

/* Of columns, in characters. */
enum { WIDEST_COLUMN = 60, FILTER_BUTTON_WIDTH = 3, COLUMN_MARGIN = 2 };

/* A sheet's file starts with its size and its columns' widths, which are known only at its end. So many bytes
 * are left blank for them. */
enum { ROOM_FOR_START = 1024, ROOM_FOR_COLUMN = 96 };

typedef struct {
    FILE *file;
    Arena arena;
    const char *name;
    WrittenSheet *sheets, *sheet; /* all, and the one that takes rows */
    int sheet_count;
    const char **header;
    size_t column_count;
    size_t *column_widths;
    Buffer row, cell, escaped; /* kept between calls only to spare allocations */
    Error failure;
} XlsxWriter;

static const ErrorParts too_large_for_sheet = {.kind = ERROR_REFUSED, .hint = "write CSV instead"};

static bool starts_character(char byte) {
    return !text_is_continuation(byte);
}

static size_t utf16_length(const char *text) {
    enum { FIRST_OF_FOUR_BYTES = 0xF0 };
    size_t length = 0;
    for (; *text; text++) {
        if ((unsigned char)*text >= FIRST_OF_FOUR_BYTES)
            length += 2;
        else if (starts_character(*text))
            length++;
    }
    return length;
}

static bool is_sheet_name(const char *name) {
    size_t length = strlen(name);
    if (length == 0 || utf16_length(name) > LONGEST_SHEET_NAME || !text_is_xml(name))
        return false;
    return !strpbrk(name, "[]:*?/\\") && name[0] != '\'' && name[length - 1] != '\'';
}

static void *open_writer(FILE *file, WriteOptions options) {
    XlsxWriter *writer = memory_zeroed(sizeof *writer);
    writer->file = file;
    writer->name =
        is_sheet_name(options.sheet_name) ? arena_text(&writer->arena, options.sheet_name) : "Rows";
    return writer;
}

static void close_writer(void *state) {
    XlsxWriter *writer = state;
    for (const WrittenSheet *sheet = writer->sheets; sheet; sheet = sheet->next)
        if (sheet->xml)
            fclose(sheet->xml);
    buffer_free(&writer->row);
    buffer_free(&writer->cell);
    buffer_free(&writer->escaped);
    arena_free(&writer->arena);
    free(writer);
}

/* Chinese, Japanese and Korean characters count twice. */
static size_t width_of_longest_line(const char *text) {
    enum { FIRST_OF_WIDE = 0xE3 };
    size_t longest = 0;
    for (size_t width = 0; *text && longest < WIDEST_COLUMN; text++) {
        if (*text == '\n')
            width = 0;
        else if ((unsigned char)*text >= FIRST_OF_WIDE)
            width += 2;
        else if (starts_character(*text))
            width++;
        if (width > longest)
            longest = width;
    }
    return longest;
}

static bool xml_keeps(uint32_t character) {
    if (character < ' ')
        return character == '\t' || character == '\n';
    return character != 0xFFFE && character != 0xFFFF;
}

/* A workbook writes as _xHHHH_ what XML would not keep, and the underscore of what merely looks like that. */
static void add_with_escapes(Buffer *escaped, Bytes text) {
    enum { REPLACEMENT_CHARACTER = 0xFFFD };
    while (text.length > 0) {
        uint32_t character;
        size_t size = text_decode_utf8(text, &character);
        if (size == 0) {
            buffer_printf(escaped, "_x%04X_", REPLACEMENT_CHARACTER);
            size = 1;
        } else if (!xml_keeps(character) || (character == '_' && xlsx_is_escape(text.data))) {
            buffer_printf(escaped, "_x%04X_", character);
        } else {
            buffer_append(escaped, text.data, size);
        }
        text = (Bytes){text.data + size, text.length - size};
    }
}

static void widen_column(XlsxWriter *writer, size_t column, size_t width) {
    if (column < writer->column_count && width > writer->column_widths[column])
        writer->column_widths[column] = width;
}

static bool add_cell(XlsxWriter *writer, size_t column, const char *text) {
    uint32_t line = writer->sheet->row_count;
    buffer_truncate(&writer->cell, 0);
    sheet_add_text(&writer->cell, text);
    if (writer->cell.length > LONGEST_CELL && utf16_length(writer->cell.data) > LONGEST_CELL)
        return fail_with(&writer->failure, too_large_for_sheet,
                         "row %u has more in \"%s\" than the 32,767 characters that a cell can hold", line,
                         column < writer->column_count ? text_or(writer->header[column], "") : "");

    CellStyle style = strchr(text, '\n') ? STYLE_WRAPPED : STYLE_PLAIN;
    size_t width = width_of_longest_line(text);
    if (line == 1) {
        style = STYLE_HEADING;
        width += FILTER_BUTTON_WIDTH;
    }
    widen_column(writer, column, width);

    buffer_truncate(&writer->escaped, 0);
    add_with_escapes(&writer->escaped, buffer_bytes(&writer->cell));
    buffer_printf(&writer->row, "<c r=\"%s%u\" s=\"%d\" t=\"inlineStr\"><is><t xml:space=\"preserve\">",
                  sheet_column_letters(column).text, line, style);
    xml_add_text(&writer->row, buffer_text(&writer->escaped), false);
    buffer_add(&writer->row, "</t></is></c>");
    return true;
}

static bool write_row(XlsxWriter *writer, const char *const *cells, size_t count) {
    if (count > MOST_SHEET_COLUMNS)
        return fail_with(&writer->failure, too_large_for_sheet, "a sheet cannot have %zu columns", count);
    Buffer *row = &writer->row;
    buffer_truncate(row, 0);
    writer->sheet->row_count++;
    buffer_printf(row, "<row r=\"%u\">", writer->sheet->row_count);
    for (size_t i = 0; i < count; i++)
        if (cells[i] && !add_cell(writer, i, cells[i]))
            return false;
    buffer_add(row, "</row>");
    if (fwrite(row->data, 1, row->length, writer->sheet->xml) != row->length)
        return file_temporary_failed(&writer->failure);
    return true;
}

static void write_sheet_start(const XlsxWriter *writer, const char *range) {
    FILE *xml = writer->sheet->xml;
    fprintf(xml, PART_DECLARATION "<worksheet xmlns=\"" SPREADSHEET_NAMESPACE "\"><dimension ref=\"%s\"/>",
            range);
    if (writer->column_count == 0)
        return;
    fputs("<sheetViews><sheetView workbookViewId=\"0\">"
          "<pane ySplit=\"1\" topLeftCell=\"A2\" activePane=\"bottomLeft\" state=\"frozen\"/>"
          "<selection pane=\"bottomLeft\"/></sheetView></sheetViews><cols>",
          xml);
    for (size_t i = 0; i < writer->column_count; i++)
        fprintf(xml, "<col min=\"%zu\" max=\"%zu\" width=\"%zu\" style=\"%d\" customWidth=\"1\"/>", i + 1,
                i + 1, writer->column_widths[i] + COLUMN_MARGIN, STYLE_PLAIN);
    fputs("</cols>", xml);
}

static bool finish_sheet(XlsxWriter *writer) {
    const WrittenSheet *sheet = writer->sheet;
    const char *range = "A1";
    fputs("</sheetData>", sheet->xml);
    if (sheet->column_count > 0) {
        range = arena_printf(&writer->arena, "A1:%s%u", sheet_column_letters(sheet->column_count - 1).text,
                             sheet->row_count);
        fprintf(sheet->xml, "<autoFilter ref=\"%s\"/>", range);
    }
    fputs("</worksheet>", sheet->xml);
    if (!file_temporary_flush(sheet->xml, &writer->failure))
        return false;
    rewind(sheet->xml);
    write_sheet_start(writer, range);
    return file_temporary_flush(sheet->xml, &writer->failure);
}

static const char *name_of_next_sheet(XlsxWriter *writer) {
    if (++writer->sheet_count == 1)
        return writer->name;
    Bytes stem = text_truncate(bytes_of(writer->name), LONGEST_NAME_STEM);
    return arena_printf(&writer->arena, "%.*s %d", (int)stem.length, stem.data, writer->sheet_count);
}

static bool start_sheet(XlsxWriter *writer) {
    WrittenSheet *sheet = ARENA_NEW(&writer->arena, WrittenSheet);
    *sheet = (WrittenSheet){.name = name_of_next_sheet(writer), .column_count = writer->column_count};
    if (writer->sheet)
        writer->sheet->next = sheet;
    else
        writer->sheets = sheet;
    writer->sheet = sheet;
    sheet->xml = file_temporary(&writer->failure);
    if (!sheet->xml)
        return false;
    int room = (int)(ROOM_FOR_START + ROOM_FOR_COLUMN * writer->column_count);
    fprintf(sheet->xml, "%*s<sheetData>", room, "");
    return write_row(writer, writer->header, writer->column_count);
}

static void keep_header(XlsxWriter *writer, const char *const *cells, size_t count) {
    writer->column_count = count;
    writer->column_widths = ARENA_ARRAY(&writer->arena, size_t, count);
    writer->header = ARENA_ARRAY(&writer->arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        writer->header[i] = arena_text(&writer->arena, cells[i]);
}

static bool add_row(void *state, const char *const *cells, size_t count) {
    XlsxWriter *writer = state;
    if (writer->failure.kind)
        return false;
    if (!writer->sheet) {
        keep_header(writer, cells, count);
        return start_sheet(writer);
    }
    if (writer->sheet->row_count == MOST_SHEET_ROWS) {
        if (!finish_sheet(writer) || !start_sheet(writer))
            return false;
    }
    return write_row(writer, cells, count);
}

static bool finish_workbook(void *state, WriteFailure *failure) {
    XlsxWriter *writer = state;
    /* A workbook must have a sheet, even with no header. */
    if (!writer->sheet)
        add_row(writer, NULL, 0);
    if (writer->failure.kind || !finish_sheet(writer)) {
        failure->error = writer->failure;
        return false;
    }
    return xlsx_package_write(writer->sheets, writer->file, failure);
}

const FormatWriter xlsx_format_writer = {
    .open = open_writer, .add_row = add_row, .finish = finish_workbook, .close = close_writer};
