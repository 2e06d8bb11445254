/* sync_plan.h: the commands that would make one source in one category be what a file says. The file's rows
 * are sorted on disk and merged with the registry's entries. The commands are kept until all are known, and
 * each is guarded by the position that was read. */
#pragma once

#include <stdio.h>

#include "client/request/effect.h"
#include "import/check/file_check.h"
#include "import/sync/sync_list.h"

typedef enum { SYNC_WRITE, SYNC_REMOVE, SYNC_STEP_COUNT } SyncStep;

/* Set the members above the gap, and zero the rest. */
typedef struct {
    FileCheck *check;
    size_t rows_a_batch;
    bool deletes; /* what the file lacks, and does not retire it */

    Sorter rows;
    bool has_unread_row; /* which might have been any entry's */
    SyncList list;
    Tally tally;                     /* `deleted` is of those that are gone, whatever becomes of them */
    int64_t removable;               /* the entries that could have gone */
    FILE *commands[SYNC_STEP_COUNT]; /* each BOD ends in a NUL */
} SyncPlan;

/* The entry of a row that has a problem is left as it is. */
bool sync_plan_add_row(SyncPlan *plan, const ImportRow *row, Error *error);

/* After the last row. It only reads the registry. `pattern` has the import's options. */
bool sync_plan_make(SyncPlan *plan, Client *client, const Request *pattern, Error *error);
void sync_plan_free(SyncPlan *plan);
