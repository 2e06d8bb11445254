/* lookup.h: finding entries by the identifier that a person has at hand, wherever they are registered. */
#pragma once

#include "base/text_list.h"
#include "client/request/asking.h"

/* The parts of an Identifier that are given must match; the others may be anything. */
void criteria_add_key(Arena *arena, Criterion **criteria, const Identifier *key);

/* The same, for entries with any of these identifiers. */
void criteria_add_ids(Arena *arena, Criterion **criteria, const Identifier *within, const TextList *ids);

/* What is needed to name an entry, in a list of such. */
typedef struct Located {
    struct Located *next;
    Identifier key;
    const char *name, *cirid;
    bool is_retired;
} Located;

/* A copy, in `arena`. */
Located *located_of(Arena *arena, const Registry *registry, const Category *category, const Entry *entry);

/* Finds the first entry that has the given parts of `within`. With `outside`, it must not be in that key's
 * category. `*found` is NULL if there is none. */
bool locate_first(Client *client, Arena *arena, const Identifier *within, const Identifier *outside,
                  Located **found, Error *error);

/* Runs a GetEntries, and collects all its pages' entries into `arena`. */
bool locate(Client *client, Arena *arena, Bod *request, Located **entries, Error *error);
