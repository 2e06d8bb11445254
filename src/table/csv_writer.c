#include "table/csv_writer.h"

#include "base/csv_cell.h"

void csv_write_row(FILE *file, const char *const *cells, size_t count) {
    Buffer row = {0};
    for (size_t i = 0; i < count; i++)
        csv_add_cell(&row, i == 0, cells[i]);
    buffer_add_char(&row, '\n');
    fwrite(row.data, 1, row.length, file);
    buffer_free(&row);
}
