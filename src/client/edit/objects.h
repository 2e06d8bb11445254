/* objects.h: one source's entries in a category that is known by its name alone, read at one position and
 * then written under the guard of that position. */
#pragma once

#include "client/read/field_ref.h"
#include "client/request/effect.h"

/* How often work is begun again that lost a race. */
enum { MOST_GUARDED_TRIES = 8 };

typedef struct {
    Client *client;
    Arena *arena;
    Identifier home; /* objects_find_category gives it the category's source, if the category exists */
    AsOf as_of;      /* after the first reply, the position that was read */
    bool with_partners;
    bool keeps; /* the objects stay in `arena`, and do not go with their page */
} Objects;

/* Fails if several categories have the name. */
bool objects_find_category(Objects *objects, Error *error);

/* A GetEntries for those that meet the criteria, which may test an identifier in another system; or NULL. */
Bod *objects_request(Objects *objects, const Criterion *criteria, Error *error);

/* Runs one that has aggregates, and returns those; or NULL. */
const Aggregate *objects_aggregate(Objects *objects, Bod *request, Error *error);

/* Returns false to fail. */
typedef bool ObjectHandler(void *argument, const Object *object, Error *error);
bool objects_read(Objects *objects, Bod *request, ObjectHandler *handler, void *argument, Error *error);

/* The entries of one command. Zeroed, it is empty. */
typedef struct {
    Entry *first, *last;
    size_t bytes;
} EntryBatch;

/* Fails once they are more than a BOD can hold. */
bool entry_batch_add(EntryBatch *batch, Entry *entry, Error *error);

/* Each sends one command. Faults are no failure. All but creating are guarded. */
bool objects_create(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error);
bool objects_patch(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error);
bool objects_delete(Objects *objects, const EntryBatch *batch, Effect *effect, Error *error);
