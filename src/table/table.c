#include "table/table.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "table/workbook.h"

#define SAVE_AS "; open it in a spreadsheet program, and save it as .xlsx"

/* How files start that are no tables, less their white space. */
static const char *const other_kinds[][2] = {
    {"\x1F\x8B", "compressed with gzip; unpack it, or pipe it in with zcat and \"-\""},
    {"%PDF-", "PDF; ask for the list that it was printed from"},
    {"<?xml", "XML; send a BOD with \"cirbus send\", or save a sheet as .xlsx"},
    {"<!doctypehtml", "HTML" SAVE_AS},
    {"<html", "HTML" SAVE_AS},
    {"<head>", "HTML" SAVE_AS},
    {"<meta", "HTML" SAVE_AS},
    {"<table", "HTML" SAVE_AS},
    {"<style", "HTML" SAVE_AS},
    {"<div", "HTML" SAVE_AS},
    {"<body", "HTML" SAVE_AS},
    {"MIME-Version:", "HTML in a web archive" SAVE_AS},
    {"{\"", "JSON; export the list as CSV or .xlsx"},
    {"[{", "JSON; export the list as CSV or .xlsx"},
    {"[[", "JSON; export the list as CSV or .xlsx"},
    {"[\"", "JSON; export the list as CSV or .xlsx"},
};

typedef struct {
    char text[32];
} Start;

static Start start_of(FILE *file, bool without_space) {
    Start start = {""};
    rewind(file);
    for (int byte, length = 0; length < (int)sizeof start.text - 1 && (byte = getc(file)) != EOF;)
        if (!without_space || !text_is_space((char)byte))
            start.text[length++] = (char)byte;
    return start;
}

static bool check_kind(const char *path, FILE *file, Error *error) {
    Start start = start_of(file, true);
    for (size_t i = 0; i < COUNT_OF(other_kinds); i++)
        if (strncasecmp(start.text, other_kinds[i][0], strlen(other_kinds[i][0])) == 0)
            return fail(error, ERROR_REFUSED, "%s:1: this is not CSV or a workbook but %s", path,
                        other_kinds[i][1]);
    return true;
}

static bool open_text(Table *table, FILE *raw, Error *error) {
    const char *path = table->settings.path;
    table->text = (TextFile){.arena = &table->arena, .path = path, .encoding = table->settings.encoding};
    return check_kind(path, raw, error) && text_file_convert(&table->text, raw, error) &&
           check_kind(path, table->text.stream, error);
}

static bool open_workbook(Table *table, FILE *raw, bool is_zipped, Error *error) {
    Sheet *sheet = &table->sheet;
    *sheet = (Sheet){.arena = &table->arena, .path = table->settings.path, .name = table->settings.sheet};
    return (sheet->stream = file_temporary(error)) && (is_zipped ? xlsx_read : xls_read)(raw, sheet, error) &&
           sheet_finish(sheet, error);
}

bool table_open(Table *table, const TableSettings *settings, Error *error) {
    *table = (Table){.settings = *settings};
    FILE *raw = settings->content.data ? file_holding(settings->content, error)
                                       : file_private_copy(settings->path, error);
    if (!raw)
        return false;
    Start start = start_of(raw, false);
    bool is_zipped = text_starts_with(start.text, "PK\3\4");
    table->is_workbook = is_zipped || text_starts_with(start.text, "\xD0\xCF\x11\xE0");
    bool opened =
        table->is_workbook ? open_workbook(table, raw, is_zipped, error) : open_text(table, raw, error);
    fclose(raw);
    return opened;
}

void table_close(Table *table) {
    text_file_close(&table->text);
    sheet_free(&table->sheet);
    arena_free(&table->arena);
}

const char *table_place(Arena *arena, const Table *table, int64_t line, size_t column) {
    return table->is_workbook ? sheet_place(arena, &table->sheet, line, column)
                              : arena_printf(arena, "%s:%" PRId64, table->settings.path, line);
}

const char *table_line_word(const Table *table) {
    return table->is_workbook ? "row" : "line";
}

void row_reader_start(RowReader *reader, const Table *table, CsvDialect dialect, int64_t first_line) {
    *reader = (RowReader){.table = table, .first_line = first_line};
    if (table->is_workbook)
        sheet_reader_start(&reader->sheet, &table->sheet);
    else
        csv_reader_start(&reader->csv, &table->text, dialect, first_line);
}

void row_reader_free(RowReader *reader) {
    if (reader->table->is_workbook)
        sheet_reader_free(&reader->sheet);
    else
        csv_reader_free(&reader->csv);
}

bool row_reader_next(RowReader *reader, Arena *arena, TableRow *row, Error *error) {
    if (!reader->table->is_workbook)
        return csv_reader_next(&reader->csv, arena, row, error);
    while (sheet_reader_next(&reader->sheet, arena, row, error))
        if (row->width == 0 || row->line >= reader->first_line)
            return true;
    return false;
}

int64_t row_reader_progress(const RowReader *reader, int64_t *size) {
    const Table *table = reader->table;
    *size = table->is_workbook ? table->sheet.size : table->text.size;
    return table->is_workbook ? ftello(table->sheet.stream) : reader->csv.offset;
}
