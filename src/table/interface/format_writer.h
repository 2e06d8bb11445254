/* format_writer.h: what a format provides to be written. Only table_writer.c calls it. */
#pragma once

#include <stdio.h>

#include "base/error.h"

/* A format passes over the options that it has no use for. */
typedef struct {
    const char *sheet_name;
    bool has_bom;
} WriteOptions;

typedef struct {
    Error error;
    int system_error; /* the errno, if the file that is being written is what failed; otherwise 0 */
} WriteFailure;

typedef struct FormatWriter {
    /* Returns the state that the other functions are given. The file is empty, and the caller closes it. */
    void *(*open)(FILE *file, WriteOptions options);

    /* The first row is the header, and NULL is a blank cell. Returns false once the file takes no more. */
    bool (*add_row)(void *state, const char *const *cells, size_t count);

    /* Writes what remains after the last row, and tells of any earlier failure that the file's error
     * indicator does not show. NULL if there is never anything to do. */
    bool (*finish)(void *state, WriteFailure *failure);

    void (*close)(void *state);
} FormatWriter;
