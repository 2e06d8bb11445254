/* output.h: rows on standard output, as a table for people or as JSON lines or CSV for programs. */
#pragma once

#include <stdio.h>

#include "base/array.h"
#include "base/buffer.h"
#include "client/options/option.h"
#include "client/rows/rows.h"

/* The row for a subcommand's table of flags; `member` is an int. */
#define FORMAT_FLAG(Struct, member)                                                                          \
    {                                                                                                        \
        "format", "table|json|csv", OPTION_MEMBER(OPTION_CHOICE, Struct, member),                            \
            "how results are written; json is one object a line", "table", 0                                 \
    }

typedef struct {
    Format format;
    FILE *stream; /* for a table; standard output unless it is changed */
    const Column *columns;
    size_t column_count, row_count;
    Arena arena;
    ARRAY_OF(const char *) held; /* a table's cells, until there are enough to choose the widths by */
    size_t *widths;
} Output;

Output output_start(int format, const Column *columns);

/* One cell for each column; NULL is null in JSON, and blank elsewhere. Returns false once standard output
 * takes no more. */
bool output_row(Output *output, const char *const *cells);

/* Prints what is held back, for output that is watched as it comes. */
void output_flush(Output *output);
void output_finish(Output *output);

/* Prints a BOD as it is; or, on a terminal, indented and with no control characters. */
void output_document(Bytes document);

/* For an answer that is a single row: prints it as one line of JSON. */
void output_json_object(const Column *columns, const char *const *cells);
