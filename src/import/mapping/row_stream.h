/* row_stream.h: the rows of a table that a mapping chooses. */
#pragma once

#include "import/mapping/import_row.h"
#include "table/sections.h"

/* Rows that are passed over although no setting says so. */
typedef struct {
    int64_t count, first_line;
} SkippedRows;

typedef struct {
    const Mapping *mapping;
    SectionReader reader;
    SkippedRows keyless;  /* in a section that has no column for the identifiers */
    SkippedRows titles;   /* one cell that is merged across the whole table */
    int64_t filtered_out; /* by the settings' rows or sections */
} RowStream;

/* One stream at a time can use a table. */
void row_stream_start(RowStream *stream, const Mapping *mapping);
void row_stream_free(RowStream *stream);

/* NULL at the end. Fails only if the file cannot be read any further. */
bool row_stream_next(RowStream *stream, Arena *arena, ImportRow **row, Error *error);

/* The row lives only for the call. Returning false, with an error, stops the stream. */
typedef bool RowHandler(void *argument, Arena *arena, ImportRow *row, Error *error);
bool row_stream_each(RowStream *stream, RowHandler *handler, void *argument, Error *error);
