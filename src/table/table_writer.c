#include "table/table_writer.h"

#include <string.h>
#include <strings.h>

#include "base/csv_cell.h"
#include "table/xlsx_writer.h"

bool table_writer_open(TableWriter *writer, TableTarget target, const char *sheet, bool has_bom,
                       Error *error) {
    const char *path = target.path, *ending = strrchr(path, '.');
    *writer = (TableWriter){0};
    if (!whole_file_open(&writer->file, path, error))
        return false;
    if (target.is_workbook || (ending && strcasecmp(ending, ".xlsx") == 0))
        writer->workbook =
            xlsx_writer_open(writer->file.partial.length ? writer->file.partial.data : path, sheet);
    else if (has_bom)
        fputs("\xEF\xBB\xBF", writer->file.stream);
    return true;
}

bool table_writer_add(TableWriter *writer, const char *const *cells, size_t count) {
    if (writer->workbook)
        return xlsx_writer_add(writer->workbook, cells, count);
    Buffer row = {0};
    for (size_t i = 0; i < count; i++)
        csv_add_cell(&row, i == 0, cells[i]);
    buffer_add_char(&row, '\n');
    fwrite(row.data, 1, row.length, writer->file.stream);
    buffer_free(&row);
    return !ferror(writer->file.stream);
}

bool table_writer_close(TableWriter *writer, bool keep, Error *error) {
    Error trouble;
    if (writer->workbook && !xlsx_writer_close(writer->workbook, &trouble) && keep)
        keep = fail(error, ERROR_REFUSED, "could not write \"%s\": %s", writer->file.path, trouble.message);
    return whole_file_close(&writer->file, keep, error);
}
