/* editing.h: linking, unlinking and deleting the entries that a person names. */
#pragma once

#include "client/edit/affected.h"
#include "client/edit/etags.h"
#include "client/read/named_entries.h"
#include "client/request/effect.h"

typedef struct {
    const Identifier *keys; /* at least one, each with as much of its registry and category as is known */
    Options options;
    ETags tags; /* if there are any, they decide the options' guard */
    bool merge;
} EditRequest;

typedef struct {
    Effect effect;
    AffectedEntry
        *touched; /* those that were named, and then the others that a merge joined; none after a fault */
} EditResult;

typedef bool Editor(Client *client, Arena *arena, const EditRequest *edit, EditResult *result, Error *error);

Editor entries_link, entries_unlink, entries_delete;
