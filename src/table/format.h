/* format.h: the file formats that a table can have. A new one is a FormatReader, a FormatWriter or both, and
 * a row in format.c. */
#pragma once

#include "base/buffer.h"

typedef struct {
    const char *name;                  /* as users choose it, such as "csv" */
    const char *ending;                /* of a file's name, less the dot */
    const char *media_type;            /* for HTTP's Content-Type */
    const struct FormatReader *reader; /* NULL if it cannot be read */
    const struct FormatWriter *writer; /* NULL if it cannot be written */
} TableFormat;

/* NULL if no format of this name can be written. */
const TableFormat *table_format_named(const char *name);

/* The format to write a file in, by its ending in any case. It is CSV if the ending is no format's. */
const TableFormat *table_format_of_path(const char *path);

/* The format to read a file in, by its first bytes. It is CSV if no other recognises them. */
const TableFormat *table_format_of_content(Bytes start);
