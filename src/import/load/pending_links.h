/* pending_links.h: rows whose entries are loaded, kept whole until they are linked. The rows of one object
 * may be anywhere in the file, so they are sorted together. */
#pragma once

#include "base/sorter.h"
#include "import/mapping/import_row.h"

/* Passes over a row that has nothing to link. */
bool pending_links_add(Sorter *pending, const ImportRow *row, Error *error);

/* Gives the handler the rows of each object as one run. */
bool pending_links_each_object(Sorter *pending, SorterRunHandler *handler, void *argument, Error *error);

/* One of those rows, in `arena`. Its partners follow its own key. */
ImportRow *pending_link_row(const Mapping *mapping, Arena *arena, const Tuple *tuple);
