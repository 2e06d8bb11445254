/* output.h: rows on standard output, as a table for people or as JSON lines or CSV for programs. */
#pragma once

#include "base/buffer.h"
#include "cli/option.h"

typedef enum { FORMAT_TABLE, FORMAT_JSON, FORMAT_CSV } Format;

/* The row for a subcommand's table of flags; `member` is an int. */
#define FORMAT_FLAG(Struct, member)                                                                          \
    {                                                                                                        \
        "format", "table|json|csv", OPTION_CHOICE, offsetof(Struct, member),                                 \
            "how results are written; json is one object a line", "table", 0                                 \
    }

/* A table of columns ends in one with no name. */
typedef struct {
    const char *name; /* its JSON key and CSV heading; in capitals in a table */
    bool is_json;     /* its cells are JSON already, as a number or a boolean is */
    bool only_for_programs;
} Column;

typedef struct {
    Format format;
    const Column *columns;
    size_t column_count, row_count;
    Arena arena;
    Buffer held; /* a table's cells, until there are enough to choose the widths by */
    size_t *widths;
} Output;

Output output_start(int format, const Column *columns);

/* One cell for each column; NULL is null in JSON, and blank elsewhere. Returns false once standard output
 * takes no more. */
bool output_row(Output *output, const char *const *cells);

/* Prints what is held back, for output that is watched as it comes. */
void output_flush(Output *output);
void output_finish(Output *output);

/* A time from moment_format as a cell: in a table, to the second. */
const char *output_time(Arena *arena, const Output *output, const char *time);

/* Prints a BOD as it is; or, on a terminal, indented and with no control characters. */
void output_document(Bytes document);
