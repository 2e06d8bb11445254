#include "table/table.h"

#include "base/file.h"
#include "table/format.h"

static FILE *copy_input(const TableSettings *settings, Error *error) {
    if (settings->content.data)
        return file_temporary_with(settings->content, error);
    return file_temporary_copy(settings->path, error);
}

static const TableFormat *recognise_format(FILE *file) {
    char start[RECOGNISED_BYTES];
    rewind(file);
    size_t length = fread(start, 1, sizeof start, file);
    rewind(file);
    return table_format_of_content((Bytes){start, length});
}

bool table_open(Table *table, const TableSettings *settings, Error *error) {
    *table = (Table){.settings = *settings};
    FILE *file = copy_input(settings, error);
    if (!file)
        return false;
    const FormatReader *reader = recognise_format(file)->reader;
    table->traits = reader->traits;
    table->operations = reader->operations;
    return reader->open(table, file, error);
}

void table_close(Table *table) {
    if (table->state)
        table->operations->close(table->state);
    table->state = NULL;
    arena_free(&table->arena);
}

const char *table_place(Arena *arena, const Table *table, int64_t line, size_t column) {
    return table->operations->place(arena, table, line, column);
}

const char *table_line_word(const Table *table) {
    return table->traits.counts_lines ? "line" : "row";
}

void row_reader_start(RowReader *reader, const Table *table, CsvDialect dialect, int64_t first_line) {
    *reader = (RowReader){table, table->operations->start_rows(table, dialect, first_line)};
}

void row_reader_free(RowReader *reader) {
    reader->table->operations->end_rows(reader->cursor);
    reader->cursor = NULL;
}

bool row_reader_next(RowReader *reader, Arena *arena, TableRow *row, Error *error) {
    return reader->table->operations->next_row(reader->cursor, arena, row, error);
}

TableProgress row_reader_progress(const RowReader *reader) {
    return reader->table->operations->progress(reader->cursor);
}
