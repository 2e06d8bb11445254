/* table_writer.h: rows into a file of any format, which appears only when it is whole. */
#pragma once

#include "base/file.h"
#include "table/format.h"

typedef struct {
    AtomicFile file; /* its stream is NULL until it is open */
    bool is_temporary;
    const TableFormat *format;
    void *state; /* the format's own */
} TableWriter;

typedef struct {
    const char *path;          /* "-" is standard output */
    FILE *temporary;           /* in place of a path: an empty temporary file, which stays open */
    const TableFormat *format; /* NULL to go by the path's ending */
} TableTarget;

/* `sheet` names the sheet, and `has_bom` asks for a byte order mark, in the formats that have such things. */
bool table_writer_open(TableWriter *writer, TableTarget target, const char *sheet, bool has_bom,
                       Error *error);

/* The first row is the header, and NULL is a blank cell. Returns false once the file takes no more; closing
 * it tells why. */
bool table_writer_add(TableWriter *writer, const char *const *cells, size_t count);

/* Puts the file in place if `keep`. Otherwise it removes the file and returns false, leaving `error` alone.
 */
bool table_writer_close(TableWriter *writer, bool keep, Error *error);
