#include "table/table_writer.h"

#include <string.h>
#include <strings.h>

#include "base/csv_cell.h"
#include "table/xlsx_writer.h"

static bool is_named_as_workbook(const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL;
    return ending && strcasecmp(ending, ".xlsx") == 0;
}

bool table_writer_open(TableWriter *writer, TableTarget target, const char *sheet, bool has_bom,
                       Error *error) {
    *writer = (TableWriter){.file.stream = target.temporary, .is_temporary = target.temporary != NULL};
    if (!writer->is_temporary && !whole_file_open(&writer->file, target.path, error))
        return false;
    if (target.is_workbook || is_named_as_workbook(target.path))
        writer->workbook = xlsx_writer_new(sheet);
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

static bool save_workbook(TableWriter *writer, Error *error) {
    if (xlsx_writer_save(writer->workbook, writer->file.stream, error))
        return true;
    if (!writer->is_temporary)
        return fail_as(error->code, error, error->kind, "could not write \"%s\": %s", writer->file.path,
                       error_text(error).text);
    if (ferror(writer->file.stream))
        file_temporary_failed(error);
    return false;
}

bool table_writer_close(TableWriter *writer, bool keep, Error *error) {
    if (writer->workbook) {
        keep = keep && save_workbook(writer, error);
        xlsx_writer_free(writer->workbook);
        writer->workbook = NULL;
    }
    if (writer->is_temporary)
        return keep && file_temporary_flush(writer->file.stream, error);
    return whole_file_close(&writer->file, keep, error);
}
