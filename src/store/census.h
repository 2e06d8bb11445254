/* census.h: what a database holds, in figures. Both of these block. */
#pragma once

#include "base/arena.h"
#include "store/store.h"

/* Works on any database, with or without our schema. */
bool census_has_fsync(Store *store, bool *has_fsync, Error *error);

typedef struct SourceCount {
    struct SourceCount *next;
    const char *registry, *source;
    int64_t entries;
    int64_t linked; /* those whose CIRID another entry has too */
} SourceCount;

/* Reads every entry. The largest sources come first. */
bool census_count_sources(Store *store, Arena *arena, SourceCount **counts, Error *error);
