/* link_check.h: the identifiers that a file links to, held against what the registry has of their systems. */
#pragma once

#include "import/check/check.h"

bool survey_note(Sorter *named, const FileCheck *check, Arena *arena, const ImportRow *row, Error *error);

/* Finds each link's partner in whichever category it is, tells what a loaded system lacks, and refuses links
 * that would join what is apart. */
bool survey_judge(Sorter *named, FileCheck *check, Error *error);
