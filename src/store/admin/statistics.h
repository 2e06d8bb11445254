/* statistics.h: what a database holds, in figures. All of these block. */
#pragma once

#include "base/arena.h"
#include "base/clock.h"
#include "store/session/store.h"

/* Whether the server's setting fsync is on. Works on any database, with or without our schema. */
bool database_has_fsync(Store *store, bool *has_fsync, Error *error);

typedef struct SourceCount {
    struct SourceCount *next;
    const char *registry, *source;
    int64_t entries;
    int64_t linked; /* those whose CIRID another entry has too */
} SourceCount;

/* Reads every entry. The largest sources come first. */
bool database_count_sources(Store *store, Arena *arena, SourceCount **counts, Error *error);

/* A sender that repeated commands whose entries had changed since. */
typedef struct StaleRepeats {
    struct StaleRepeats *next;
    const char *user, *sender;
    int64_t count;
    int64_t position; /* of the one that it repeated last */
    Moment latest;
} StaleRepeats;

/* Those that did so in the last day, the latest first. */
bool database_list_stale_repeats(Store *store, Arena *arena, StaleRepeats **senders, Error *error);

/* From here on, a statement fails if it has to wait this long for a lock. */
bool database_limit_lock_waits(Store *store, int64_t lock_ms, Error *error);
