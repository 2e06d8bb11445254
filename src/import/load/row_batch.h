/* row_batch.h: some rows as one BOD, and which of them its reply refuses. */
#pragma once

#include "bod/bod.h"
#include "import/mapping/import_row.h"

/* Of a batch's arena, which is more than its BOD will have. */
enum { ROW_BATCH_BYTES = 3 << 20 };

/* A zeroed RowBatch is empty. Its rows live in its arena. */
typedef struct {
    Arena arena;
    ImportRow *first, *last;
    size_t count;
    size_t most_faults; /* that its reply could list */
    bool of_links;
    uint64_t ticket;
} RowBatch;

void row_batch_add(RowBatch *batch, ImportRow *row, bool counts_properties);

/* A ProcessRegistry or a ProcessLinks, with the options and flags of `pattern`. */
void row_batch_write(RowBatch *batch, const Request *pattern, Buffer *xml);

/* Gives each row that a fault is about that fault as its problem. */
void row_batch_blame(RowBatch *batch, const Fault *faults);
