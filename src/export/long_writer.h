/* long_writer.h: entries as the long layout. The columns depend on them all, so they are kept until the last
 * has come. */
#pragma once

#include "base/array.h"
#include "base/spool.h"
#include "table/heading.h"
#include "table/table_writer.h"

/* A zeroed LongWriter has seen nothing. */
typedef struct {
    Arena arena;
    void *by_heading, *by_property; /* search trees of all its columns, and of each property's first */
    ARRAY_OF(struct LongColumn *) columns;
    size_t property_count;
    bool needs_order; /* the column ::properties */
    const char **cells;
    Buffer record; /* of the entry at hand */
    Spool entries;
} LongWriter;

bool long_writer_add(LongWriter *writer, const Identifier *key, const Entry *entry, Error *error);

/* If it is the file that fails, closing that says why. */
bool long_writer_finish(LongWriter *writer, TableWriter *file, Error *error);
void long_writer_free(LongWriter *writer);
