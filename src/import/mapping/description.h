/* description.h: how a table is read, and what its columns are taken for, as a line each for the user. */
#pragma once

#include "import/mapping/mapping.h"

/* It may name a PARAMETER. */
const char *header_describe(Arena *arena, const TableHeader *header);

const char *mapping_describe(Arena *arena, const Mapping *mapping);
