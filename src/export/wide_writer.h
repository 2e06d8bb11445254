/* wide_writer.h: entries as a cross-reference: a row for each CIRID, or entry with none, and a column for
 * each source. The rows are sorted by their first identifier, as a person would: P-2 before P-10. */
#pragma once

#include "base/sorter.h"
#include "registry/model.h"
#include "table/table_writer.h"

/* A zeroed WideWriter has seen nothing. */
typedef struct {
    bool with_names; /* and descriptions */
    Arena arena;
    ARRAY_OF(struct SystemColumns) systems; /* sorted */
    size_t width;                           /* of the table, once all are added */
    Sorter members, rows;
} WideWriter;

/* An entry that is added twice is written once. */
bool wide_writer_add(WideWriter *writer, const Identifier *key, const Entry *entry, Error *error);

/* Several identifiers of one source share their cell, one a line, and so does what is said of them. */
bool wide_writer_finish(WideWriter *writer, TableWriter *file, Error *error);
void wide_writer_free(WideWriter *writer);
