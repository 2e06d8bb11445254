/* sync_rows.h: the rows of a sync in the order of their identifiers, each as the edits that make an entry
 * agree with it. */
#pragma once

#include "base/sorter.h"
#include "client/edit/entry_edit.h"
#include "import/mapping/import_row.h"

/* The row must have an identifier. */
bool sync_rows_add(Sorter *rows, const ImportRow *row, Error *error);

/* These read a tuple of that sorter. What they give lasts only as long as the tuple does. */
const char *sync_row_id(const Tuple *row);
bool sync_row_is_refused(const Tuple *row);

/* Each blank cell clears, but for a CIRID's, so that links stay. An entry that is in the file is active
 * unless it says not. */
EntryEdit *sync_row_edits(Arena *arena, const Mapping *mapping, const Tuple *row);
