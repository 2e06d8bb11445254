/* wide_writer.h: entries as a cross-reference: a row for each CIRID, or entry with none, and a column for
 * each source. */
#pragma once

#include <stdio.h>

#include "base/sorter.h"
#include "registry/model.h"

/* A zeroed WideWriter has seen nothing. */
typedef struct {
    Arena arena;
    Buffer sources; /* pointers, sorted */
    Sorter members;
    size_t count;
} WideWriter;

bool wide_writer_add(WideWriter *writer, const Entry *entry, Error *error);

/* Several identifiers of one source share their cell, one a line. */
bool wide_writer_finish(WideWriter *writer, FILE *file, Error *error);
void wide_writer_free(WideWriter *writer);
