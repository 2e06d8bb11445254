/* conditional_writes.h: many small writes, each on condition that what it rests on has not changed since one
 * reading. Those that fail the condition are left out, and the rest are written. */
#pragma once

#include "client/request/effect.h"

/* A link of two entries that exist, or a patch of one's properties. */
typedef struct {
    Identifier key, other; /* `other` has no ID in a patch */
    Property *properties;
    bool joins_previous; /* they bear on the same entries, so they go in one command */
    const char *problem; /* why it was not written */
    bool is_outdated;    /* the problem is a later change */
} ConditionalWrite;

typedef struct {
    Client *client;
    Arena *arena;
    int64_t position; /* the journal position that was read */
    bool merges, is_dry_run;
    Positions *written;
} WriteContext;

/* They must be all links, or all patches. Those that are still unwritten when it fails have a problem too. */
bool conditional_writes_send(const WriteContext *writing, ConditionalWrite *writes, size_t count,
                             Error *error);
