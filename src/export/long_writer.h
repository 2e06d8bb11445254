/* long_writer.h: entries as the long layout. Every entry is shown to it twice: once so that it can choose the
 * columns, and once to be written. */
#pragma once

#include "base/buffer.h"
#include "table/heading.h"
#include "table/table_writer.h"

/* A zeroed LongWriter has seen nothing. */
typedef struct {
    Arena arena;
    void *by_heading, *ranks; /* search trees of its columns, and of each property's place */
    Buffer columns;
    size_t property_count;
    bool needs_order;
    const char **cells;
} LongWriter;

void long_writer_note(LongWriter *writer, const Entry *entry);
void long_writer_start(LongWriter *writer, TableWriter *file);
bool long_writer_add(LongWriter *writer, const Identifier *home, const Entry *entry, TableWriter *file);
void long_writer_free(LongWriter *writer);
