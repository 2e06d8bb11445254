/* table_writer.h: rows into a file that appears only when it is whole: a workbook if its name ends in .xlsx,
 * and otherwise CSV. The first row is the header. */
#pragma once

#include "base/file.h"

typedef struct {
    WholeFile file; /* its stream is NULL until it is open */
    bool is_temporary;
    struct XlsxWriter *workbook;
} TableWriter;

typedef struct {
    const char *path; /* "-" is standard output */
    FILE *temporary;  /* in place of a path: an empty temporary file, which stays open */
    bool is_workbook; /* whatever its name */
} TableTarget;

bool table_writer_open(TableWriter *writer, TableTarget target, const char *sheet, bool has_bom,
                       Error *error);

/* NULL is a blank cell. Returns false once the file takes no more; closing it tells why. */
bool table_writer_add(TableWriter *writer, const char *const *cells, size_t count);

/* As whole_file_close. */
bool table_writer_close(TableWriter *writer, bool keep, Error *error);
