/* sync_list.h: what a sync finds new, changed, gone and probably renamed. A zeroed SyncList is empty. */
#pragma once

#include "base/sorter.h"
#include "client/rows/rows.h"
#include "import/mapping/mapping.h"

typedef struct {
    Sorter lines;
    Sorter traits; /* of the entries that are new or gone, to find renames by */
    bool has_gone, is_finished;
} SyncList;

/* Either side may be NULL. */
bool sync_list_add(SyncList *list, const Mapping *mapping, const Entry *before, const Entry *after,
                   Error *error);

/* Pairs an entry that is gone with a new one, where only those two have the same name, the same values, or
 * the same identifier but for how it is written. */
bool sync_list_finish(SyncList *list, Error *error);

extern const Column sync_columns[];

/* Once it is finished: the next row, in `arena`; or NULL. */
bool sync_list_next(SyncList *list, Arena *arena, Cells *row, Error *error);
void sync_list_free(SyncList *list);
