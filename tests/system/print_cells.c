/* Prints every cell of one sheet as JSON, a line for each row: its number, and then its cells. An import
 * shows only the cells under a header, and a test that compares readers needs them all.
 *
 * Usage: print_cells WORKBOOK SHEET */
#include <inttypes.h>

#include "base/text.h"
#include "table/table.h"

static void print_row(const TableRow *row) {
    Buffer line = {0};
    buffer_printf(&line, "[%" PRId64, row->line);
    for (size_t i = 0; i < row->width; i++) {
        buffer_add_char(&line, ',');
        text_add_json(&line, text_or(row->cells[i], ""));
    }
    printf("%s]\n", line.data);
    buffer_free(&line);
}

static bool print_rows(const Table *table, Error *error) {
    RowReader reader;
    row_reader_start(&reader, table, (CsvDialect){0}, 1);
    Arena arena = {0};
    TableRow row;
    while (row_reader_next(&reader, &arena, &row, error) && row.width > 0) {
        print_row(&row);
        arena_free(&arena);
    }
    arena_free(&arena);
    row_reader_free(&reader);
    return error->kind == ERROR_NONE;
}

int main(int count, char **arguments) {
    if (count != 3)
        return ERROR_USAGE;
    Table table;
    Error error = {0};
    TableSettings settings = {.path = arguments[1], .sheet = arguments[2]};
    if (!table_open(&table, &settings, &error) || !print_rows(&table, &error))
        fprintf(stderr, "%s\n", error_text(&error).text);
    table_close(&table);
    return (int)error.kind;
}
