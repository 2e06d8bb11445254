#include "table/csv/csv_table.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "table/csv/csv_reader.h"
#include "table/csv/delimiter.h"

#define SAVE_AS_WORKBOOK "open it in a spreadsheet program, and save it as .xlsx"
#define EXPORT_AS_TABLE "export the list as CSV or .xlsx"

enum { COMPARED_BYTES = 31 };

/* How files start that are no tables, less their white space. */
static const struct {
    const char *start, *kind, *hint;
} other_files[] = {
    {"\x1F\x8B", "compressed with gzip", "unpack it, or pipe it in with zcat and \"-\""},
    {"%PDF-", "PDF", "ask for the list that it was printed from"},
    {"<?xml", "XML", "send a BOD with \"cirbus send\", or save a sheet as .xlsx"},
    {"<!doctypehtml", "HTML", SAVE_AS_WORKBOOK},
    {"<html", "HTML", SAVE_AS_WORKBOOK},
    {"<head>", "HTML", SAVE_AS_WORKBOOK},
    {"<meta", "HTML", SAVE_AS_WORKBOOK},
    {"<table", "HTML", SAVE_AS_WORKBOOK},
    {"<style", "HTML", SAVE_AS_WORKBOOK},
    {"<div", "HTML", SAVE_AS_WORKBOOK},
    {"<body", "HTML", SAVE_AS_WORKBOOK},
    {"MIME-Version:", "HTML in a web archive", SAVE_AS_WORKBOOK},
    {"{\"", "JSON", EXPORT_AS_TABLE},
    {"[{", "JSON", EXPORT_AS_TABLE},
    {"[[", "JSON", EXPORT_AS_TABLE},
    {"[\"", "JSON", EXPORT_AS_TABLE},
};

static const char *name_place(Arena *arena, const Table *table, int64_t line, size_t column) {
    (void)column;
    return arena_printf(arena, "%s:%" PRId64, table->settings.path, line);
}

static bool refuse_other_files(Table *table, FILE *file, Error *error) {
    char start[COMPARED_BYTES + 1] = "";
    size_t length = 0;
    rewind(file);
    while (length < COMPARED_BYTES) {
        int byte = getc(file);
        if (byte == EOF)
            break;
        if (!text_is_space((char)byte))
            start[length++] = (char)byte;
    }
    for (size_t i = 0; i < COUNT_OF(other_files); i++) {
        if (strncasecmp(start, other_files[i].start, strlen(other_files[i].start)) != 0)
            continue;
        ErrorParts parts = {.kind = ERROR_REFUSED,
                            .subject = name_place(&table->arena, table, 1, WHOLE_ROW),
                            .hint = other_files[i].hint};
        return fail_with(error, parts, "this is not CSV or a workbook but %s", other_files[i].kind);
    }
    return true;
}

static char read_declared_delimiter(FILE *file) {
    char line[COMPARED_BYTES + 1];
    rewind(file);
    if (!fgets(line, sizeof line, file))
        return '\0';
    return delimiter_declared_by(line);
}

static bool recognises(Bytes start) {
    (void)start;
    return true;
}

static bool open_table(Table *table, FILE *file, Error *error) {
    TextFile *text = ARENA_NEW(&table->arena, TextFile);
    *text = (TextFile){
        .arena = &table->arena, .path = table->settings.path, .encoding = table->settings.encoding};
    table->state = text;
    bool is_converted = refuse_other_files(table, file, error) && text_file_convert(text, file, error);
    fclose(file);
    /* Another kind of file may show only now, as HTML in UTF-16 does. */
    if (!is_converted || !refuse_other_files(table, text->stream, error))
        return false;
    table->encoding = text->encoding;
    table->encoding_excerpt = text->excerpt;
    table->declared_delimiter = read_declared_delimiter(text->stream);
    return true;
}

static void close_table(void *state) {
    text_file_close(state);
}

static void *start_rows(const Table *table, CsvDialect dialect, int64_t first_line) {
    CsvReader *reader = memory_zeroed(sizeof *reader);
    csv_reader_start(reader, table->state, dialect, first_line);
    return reader;
}

static bool next_row(void *cursor, Arena *arena, TableRow *row, Error *error) {
    return csv_reader_next(cursor, arena, row, error);
}

static TableProgress measure_progress(const void *cursor) {
    const CsvReader *reader = cursor;
    return (TableProgress){reader->offset, reader->file->size};
}

static void end_rows(void *cursor) {
    csv_reader_free(cursor);
    free(cursor);
}

static const TableOperations operations = {
    .start_rows = start_rows,
    .next_row = next_row,
    .progress = measure_progress,
    .end_rows = end_rows,
    .place = name_place,
    .close = close_table,
};

const FormatReader csv_format_reader = {
    .traits = {.is_delimited = true, .counts_lines = true},
    .recognises = recognises,
    .open = open_table,
    .operations = &operations,
};
