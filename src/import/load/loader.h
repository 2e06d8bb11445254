/* loader.h: sends a checked table as BODs, a few at a time, and keeps account of what became of each row.
 */
#pragma once

#include "client/request/effect.h"
#include "import/check/file_check.h"
#include "import/load/line_ranges.h"
#include "import/sync/sync.h"

enum { BATCHES_IN_FLIGHT = 4 };

/* Set the members above the gap, and zero the rest. */
typedef struct {
    FileCheck *check;
    Sync *sync;      /* NULL for an ordinary import */
    Request pattern; /* the options, create_cirid and merge of every BOD */
    size_t rows_a_batch;
    Client *client; /* NULL to write the BODs to `directory` instead */
    const char *directory;

    Tally tally;
    int64_t linked; /* entries whose CIRID changed by link_by or links */
    int64_t batches_sent, batches_answered;
    LineRanges applied, unanswered;
    Positions written;
    bool is_linking;   /* every row's entry has been dealt with */
    Error stop_reason; /* why no more is sent, although what is in flight is still waited for */
    RowBatch filling, in_flight[BATCHES_IN_FLIGHT];
    Sorter pending_links;
    int64_t rows_linked; /* for the progress, so with those that could not be */
} Loader;

/* If the check found a bad row and the options are not `partial`, only reports the bad rows. */
bool loader_run(Loader *loader, Error *error);
void loader_free(Loader *loader);
