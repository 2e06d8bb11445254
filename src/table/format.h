/* format.h: the file formats that a table can have. */
#pragma once

typedef struct {
    const char *name;       /* as users choose it, such as "csv" */
    const char *ending;     /* of a file's name, less the dot */
    const char *media_type; /* for HTTP's Content-Type */
    const struct FormatWriter *writer;
} TableFormat;

/* NULL if no format of this name can be written. */
const TableFormat *table_format_named(const char *name);

/* The format to write a file in, by its ending in any case. It is CSV if the ending is no format's. */
const TableFormat *table_format_of_path(const char *path);
