/* named_entries.h: the entries that a person names as SOURCE:ID, in order to change them. */
#pragma once

#include "base/text_list.h"
#include "client/read/lookup.h"

typedef struct {
    Identifier key;     /* if it is not registered, with those of its containers that were given */
    const Entry *entry; /* NULL if it is not registered */
    int64_t position;   /* at which it was read */
} NamedEntry;

/* Sets the source and the ID from SOURCE:ID. */
bool entry_key_parse(Arena *arena, const char *typed, Identifier *key, Error *error);

/* A list of keys, each with the containers of `within`; or NULL. */
Identifier *entry_keys_parse(Arena *arena, const Identifier *within, const TextList *names, Error *error);

/* The key has those of the containers that must match. More than one match is a failure. */
bool named_entry_find(Client *client, Arena *arena, const Identifier *key, NamedEntry *member, Error *error);

/* The same for each of a list; or NULL. Their keys are linked into a list. */
NamedEntry *named_entries_find(Client *client, Arena *arena, const Identifier *keys, size_t *count,
                               Error *error);

/* In such a list; NULL after the last. */
static inline const NamedEntry *named_entry_next(const NamedEntry *member) {
    return member->key.next ? member + 1 : NULL;
}

/* These make the error for one that is not registered, and for a new one with no category to go to. Both
 * return false. */
bool named_entry_fail_missing(const NamedEntry *member, Error *error);
bool named_entry_fail_unplaced(const NamedEntry *member, Error *error);
