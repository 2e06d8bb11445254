#include "table/table_writer.h"

#include <errno.h>

#include "base/invariant.h"
#include "table/interface/format_writer.h"

bool table_writer_open(TableWriter *writer, TableTarget target, const char *sheet, bool has_bom,
                       Error *error) {
    INVARIANT(target.format || target.path);
    *writer = (TableWriter){.file.stream = target.temporary, .is_temporary = target.temporary != NULL};
    if (!writer->is_temporary && !atomic_file_open(&writer->file, target.path, error))
        return false;
    writer->format = target.format ? target.format : table_format_of_path(target.path);
    WriteOptions options = {.sheet_name = sheet, .has_bom = has_bom};
    writer->state = writer->format->writer->open(writer->file.stream, options);
    return true;
}

bool table_writer_add(TableWriter *writer, const char *const *cells, size_t count) {
    return writer->format->writer->add_row(writer->state, cells, count);
}

static bool finish_format(TableWriter *writer, Error *error) {
    const FormatWriter *format = writer->format->writer;
    WriteFailure failure = {0};
    if (!format->finish || format->finish(writer->state, &failure))
        return true;
    *error = failure.error;
    if (!writer->is_temporary)
        return error_add_context(error, "could not write \"%s\"", writer->file.path);
    if (failure.system_error == 0)
        return false;
    errno = failure.system_error;
    return file_temporary_failed(error);
}

bool table_writer_close(TableWriter *writer, bool keep, Error *error) {
    bool is_whole = keep && finish_format(writer, error);
    writer->format->writer->close(writer->state);
    writer->state = NULL;
    if (writer->is_temporary)
        return is_whole && file_temporary_flush(writer->file.stream, error);
    return atomic_file_close(&writer->file, is_whole, error);
}
