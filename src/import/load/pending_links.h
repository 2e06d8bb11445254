/* pending_links.h: rows whose entries are loaded, kept whole until they are linked. The rows of one object
 * may be anywhere in the file, so they are sorted together. */
#pragma once

#include "base/sorter.h"
#include "import/mapping/import_row.h"

/* Passes over a row that has nothing to link. */
bool kept_rows_add(Sorter *kept, const ImportRow *row, Error *error);

/* Its partners follow its own key. */
ImportRow *kept_row_read(const Mapping *mapping, Arena *arena, const char *text);

/* Either may be NULL. */
bool kept_rows_are_one_object(const char *a, const char *b);
