/* lookup.h: finding entries by the identifier that a person has at hand, wherever they are registered. */
#pragma once

#include "base/text_list.h"
#include "client/request/requests.h"

/* The parts of an Identifier that are given must match; the others may be anything. */
void criteria_add_key(Arena *arena, Criterion **criteria, const Identifier *key);

/* The same, for entries with any of these identifiers. */
void criteria_add_ids(Arena *arena, Criterion **criteria, const Identifier *within, const TextList *ids);

/* What is needed to name an entry, in a list of such. */
typedef struct EntrySummary {
    struct EntrySummary *next;
    Identifier key;
    const char *name, *cirid;
    bool is_retired;
} EntrySummary;

/* A copy, in `arena`. */
EntrySummary *entry_summary_new(Arena *arena, const Registry *registry, const Category *category,
                                const Entry *entry);

/* Finds the first entry that has the given parts of `within`. With `outside`, it must not be in that key's
 * category. `*found` is NULL if there is none. */
bool lookup_first_entry(Client *client, Arena *arena, const Identifier *within, const Identifier *outside,
                        EntrySummary **found, Error *error);

/* Runs a GetEntries, and collects all its pages' entries into `arena`. */
bool lookup_entries(Client *client, Arena *arena, Bod *request, EntrySummary **entries, Error *error);
