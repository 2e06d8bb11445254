/* link_check.h: the identifiers that a file links to, compared with what the registry has of their systems.
 */
#pragma once

#include "import/check/file_check.h"

bool links_collect(Sorter *identifiers, const FileCheck *check, const ImportRow *row, Error *error);

/* Finds each link's partner in whichever category it is, warns of those that a loaded system does not have,
 * and refuses links that would merge what is apart. */
bool links_check(Sorter *identifiers, FileCheck *check, Error *error);
