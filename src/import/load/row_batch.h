/* row_batch.h: some rows as one BOD. */
#pragma once

#include "bod/bod.h"
#include "import/mapping/import_row.h"

/* A zeroed RowBatch is empty. Its rows live in its arena. */
typedef struct {
    Arena arena;
    ImportRow *first, *last;
    size_t count;
    size_t most_faults; /* that its reply could list */
    bool of_links;
    uint64_t ticket;
} RowBatch;

/* `counts_properties` says that each property may get a fault of its own. */
void row_batch_add(RowBatch *batch, ImportRow *row, bool counts_properties);

/* A ProcessRegistry or a ProcessLinks, with the options and flags of `pattern`. */
void row_batch_write(RowBatch *batch, const Request *pattern, Buffer *xml);
