/* duplicates.h: identifiers that are in more than one row. */
#pragma once

#include "import/check/file_check.h"

bool duplicates_collect(Sorter *keys, const FileCheck *check, const ImportRow *row, Error *error);

/* In a list, rows of one identifier are repeats if they agree, and are all refused if they do not. In a
 * cross-reference they become one object, with a warning for each column that does that. */
bool duplicates_check(Sorter *keys, FileCheck *check, Error *error);
