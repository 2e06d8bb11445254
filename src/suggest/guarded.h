/* guarded.h: many small writes that rest on one reading. What has changed since is left out, and the rest is
 * written. */
#pragma once

#include "client/request/effect.h"

/* A link of two entries that exist, or a patch of one's properties. */
typedef struct {
    Identifier key, other; /* `other` has no ID in a patch */
    Property *properties;
    bool joins_previous; /* they bear on the same entries, so they go in one command */
    const char *problem; /* why it was not written */
    bool is_outdated;    /* the problem is a later change */
} Write;

typedef struct {
    Client *client;
    Arena *arena;
    int64_t position; /* that was read */
    bool merges, is_dry_run;
    Positions *written;
} Writing;

/* All are of one kind. Those that are still unwritten when it fails have a problem too. */
bool writes_send(const Writing *writing, Write *writes, size_t count, Error *error);
