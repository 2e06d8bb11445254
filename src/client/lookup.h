/* lookup.h: finding entries by the identifier that a person has at hand, wherever they are registered. */
#pragma once

#include "client/asking.h"

/* The parts of an Identifier that are given must match; the others may be anything. */
void criteria_add_key(Arena *arena, Criterion **criteria, const Identifier *key);

typedef struct Located {
    struct Located *next;
    Identifier key;
    const char *name, *cirid;
    bool is_retired;
} Located;

/* Asks a GetEntries, and collects all its pages' entries into `arena`. */
bool locate(Client *client, Arena *arena, Bod *request, Located **entries, Error *error);
