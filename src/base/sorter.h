/* sorter.h: sorts any number of texts in a few megabytes, through temporary files. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

/* Between the parts of a text, so that it sorts part by part. No XML holds it. */
#define PART_END "\x01"

/* A zeroed Sorter is empty. Add all, and then take all. */
typedef struct {
    Arena arena;
    Buffer texts; /* pointers to those not yet written to a run */
    Buffer runs;
    bool is_merging;
    size_t taken;
    struct SortedRun *current;
} Sorter;

bool sorter_add(Sorter *sorter, const char *text, Error *error);

/* In byte order. The text is valid until the next call, and NULL after the last. */
bool sorter_next(Sorter *sorter, const char **text, Error *error);

void sorter_free(Sorter *sorter);
