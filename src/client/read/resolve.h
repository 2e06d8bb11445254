/* resolve.h: what the other systems call a thing. */
#pragma once

#include "base/text_list.h"
#include "client/read/lookup.h"
#include "client/rows/rows.h"

enum { MOST_IDS_RESOLVED = 100 };

typedef struct {
    Identifier within; /* the parts that are given must match */
    TextList targets;  /* the sources to answer with; none for all */
    AsOf as_of;
} ResolveScope;

/* An entry that nothing else is linked to is an answer too, with no `other`. */
typedef struct Equivalence {
    struct Equivalence *next;
    const EntrySummary *named, *other;
    /* Another thing that the source of `named` calls the same, in another category; or NULL. */
    const EntrySummary *namesake;
} Equivalence;

typedef struct {
    const char *id;
    Equivalence *equivalences; /* NULL if it is not registered */
    bool is_ambiguous;
} Resolution;

/* Either callback returns false, with `error` set, to stop. */
typedef struct {
    bool (*take)(void *argument, const Resolution *resolution, Error *error); /* valid until it returns */
    bool (*may_hold)(void *argument, size_t bytes, Error *error); /* as its memory grows; may be NULL */
    void *argument;
} ResolutionHandler;

/* Gives the handler one Resolution for each of up to MOST_IDS_RESOLVED identifiers, in their order. */
bool resolve_identifiers(Client *client, const ResolveScope *scope, const TextList *ids,
                         const ResolutionHandler *handler, Error *error);

/* The few entries that a search finds for an identifier that is not registered. */
bool resolve_suggest(Client *client, Arena *arena, const ResolveScope *scope, const char *id,
                     EntrySummary **found, Error *error);

extern const Column equivalence_columns[];
Cells equivalence_row(Arena *arena, Format format, const Equivalence *equivalence);
