/* spool.h: records that are read back in the order they were written. Past a few megabytes they go to a
 * temporary file. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/error.h"

/* A zeroed Spool is empty. Add all, and then take all. */
typedef struct {
    Buffer held, record;
    FILE *file; /* has those before the held ones */
    bool is_reading;
    size_t taken; /* of `held` */
} Spool;

bool spool_add(Spool *spool, Bytes record, Error *error);

/* The record is valid until the next call, and absent after the last. */
bool spool_next(Spool *spool, Bytes *record, Error *error);

void spool_free(Spool *spool);
