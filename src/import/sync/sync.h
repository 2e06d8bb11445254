/* sync.h: making one source in one category be what a file says, by sending the commands of a SyncPlan. */
#pragma once

#include "import/sync/sync_plan.h"

/* Set the members above the gap, and zero the rest. */
typedef struct {
    SyncPlan plan;
    bool is_forced; /* it goes on however many entries would go */

    int64_t removed; /* those that were retired or deleted, or in a dry run would be */
    int64_t bods_sent;
} Sync;

/* Once the plan has all the rows: makes it, and carries it out. Adds what it did to `tally` and `written`. */
bool sync_run(Sync *sync, Client *client, const Request *pattern, Tally *tally, Positions *written,
              Error *error);
