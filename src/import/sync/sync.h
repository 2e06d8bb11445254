/* sync.h: making one source in one category be what a file says. The file's rows are sorted on disk and
 * merged with the registry's entries. The commands that follow from that are kept until all are known, and
 * each is guarded by the position that was read. */
#pragma once

#include "client/request/effect.h"
#include "import/check/check.h"
#include "import/sync/sync_list.h"

typedef enum { SYNC_WRITE, SYNC_REMOVE, SYNC_STEP_COUNT } SyncStep;

/* Set the members above the gap, and zero the rest. */
typedef struct {
    FileCheck *check;
    size_t rows_a_batch;
    bool deletes, is_forced;

    Sorter rows;
    bool has_unread_row; /* which might have been any entry's */
    SyncList list;
    Tally planned;   /* `deleted` is of those that are gone, whatever becomes of them */
    int64_t held;    /* the entries that could have gone */
    int64_t removed; /* those that were retired or deleted, or in a dry run would be */
    int64_t bods_sent;
    FILE *commands[SYNC_STEP_COUNT]; /* each BOD ends in a NUL */
} Sync;

/* The entry of a row that has a problem is left as it is. */
bool sync_add(Sync *sync, const ImportRow *row, Error *error);

/* Adds what it did to `tally` and `written`. */
bool sync_run(Sync *sync, Client *client, const Request *pattern, Tally *tally, Positions *written,
              Error *error);
void sync_free(Sync *sync);

/* The part of sync_run that only reads. */
bool sync_plan(Sync *sync, Client *client, const Request *pattern, Error *error);
