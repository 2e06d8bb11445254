/* duplicates.h: identifiers that are in more than one row. */
#pragma once

#include "import/check/check.h"

bool repeats_note(Sorter *keys, const FileCheck *check, Arena *arena, const ImportRow *row, Error *error);
bool repeats_judge(Sorter *keys, FileCheck *check, Error *error);
