/* rows.h: results as rows. Each kind of row is described once, by its columns and a function that gives its
 * cells, so that every way of presenting it agrees. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/json_writer.h"

/* A table is for people, and its cells may be worded for them. */
typedef enum { FORMAT_TABLE, FORMAT_JSON, FORMAT_CSV } Format;

/* A list of columns ends in one with no name. */
typedef struct {
    const char *name; /* its JSON key and CSV heading; in capitals in a table */
    bool is_json;     /* its cells are JSON already, as a number or a boolean is */
    bool only_for_programs;
} Column;

/* One for each column. NULL is null in JSON, and blank elsewhere. */
typedef const char **Cells;

/* Copies the cells that are listed into `arena`. */
#define CELLS(arena, ...)                                                                                    \
    cells_copy(arena, (const char *[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}))
Cells cells_copy(Arena *arena, const char *const *cells, size_t size);

/* Writes the row as an object, with a member for each column. */
void json_write_row(JsonWriter *json, const char *name, const Column *columns, const char *const *cells);

/* Only those members, into an object that is open. */
void json_write_row_members(JsonWriter *json, const Column *columns, const char *const *cells);

/* Appends the row as an object to a buffer. */
void row_add_json(Buffer *json, const Column *columns, const char *const *cells);

/* A time from moment_format as a cell: in a table, to the second. */
const char *time_cell(Arena *arena, Format format, const char *time);

#define RETIRED_MARK "(retired)"

/* An entry's identifier as a cell: in a table, with a mark if it is retired. */
const char *id_cell(Arena *arena, Format format, const char *id, bool is_retired);
const char *boolean_cell(bool value);
