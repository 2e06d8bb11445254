#include "table/csv/csv_writer.h"

#include <stdlib.h>

#include "base/csv_cell.h"
#include "base/memory.h"
#include "base/text.h"

typedef struct {
    FILE *file;
    Buffer line; /* kept between rows only to spare allocations */
} CsvWriter;

static void *open_writer(FILE *file, WriteOptions options) {
    CsvWriter *writer = memory_zeroed(sizeof *writer);
    writer->file = file;
    if (options.has_bom)
        fputs(UTF8_BOM, file);
    return writer;
}

static bool add_row(void *state, const char *const *cells, size_t count) {
    CsvWriter *writer = state;
    buffer_truncate(&writer->line, 0);
    for (size_t i = 0; i < count; i++)
        csv_add_cell(&writer->line, i == 0, cells[i]);
    buffer_add_char(&writer->line, '\n');
    fwrite(writer->line.data, 1, writer->line.length, writer->file);
    return !ferror(writer->file);
}

static void close_writer(void *state) {
    CsvWriter *writer = state;
    buffer_free(&writer->line);
    free(writer);
}

const FormatWriter csv_format_writer = {.open = open_writer, .add_row = add_row, .close = close_writer};
