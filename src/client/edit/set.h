/* set.h: changing some fields and properties of one entry, and leaving the rest. */
#pragma once

#include "client/read/named_entries.h"
#include "client/request/effect.h"

typedef struct {
    Identifier key;       /* with as much of its registry and category as is known */
    TextList assignments; /* each NAME=VALUE, where NAME is as a column of the long layout has it */
    Options options;
    bool may_create;
} SetRequest;

typedef struct {
    Effect effect;
    Change change;
    const char *cirid; /* the entry's, or NULL */
} SetResult;

/* The entry is read and then written under unchangedSince, so that no other writer's change is lost. */
bool entry_set(Client *client, Arena *arena, const SetRequest *set, SetResult *result, Error *error);
