/* entry_rows.h: an entry as a row. */
#pragma once

#include "client/rows/rows.h"
#include "registry/model.h"

extern const Column entry_columns[];

Cells entry_row(Arena *arena, Format format, const Registry *registry, const Category *category,
                const Entry *entry);
