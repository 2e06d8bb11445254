/* source_lists.h: two systems' entries, read at one position and handed to a matcher. */
#pragma once

#include "base/array.h"
#include "base/lexicon.h"
#include "client/request/requests.h"
#include "match/match.h"

typedef struct {
    const char *sources[2], *registry, *categories[2]; /* by Side; all but the sources may be NULL */
    bool (*progress)(void *argument, const char *doing, int64_t done, int64_t total); /* false interrupts */
    void *argument;
} MatchScope;

#define NOT_IN_MATCHER UINT32_MAX

typedef struct {
    const Identifier *home; /* its registry, category and source */
    const char *id, *name, *description, *cirid, *parent;
    const Property *possible, *rejected; /* as they are stored */
    uint32_t number;                     /* in the matcher; NOT_IN_MATCHER if it is retired or out of scope */
    bool is_in_scope, has_partner;
} SourceEntry;

/* Zeroed, it is empty. */
typedef struct {
    Arena arena;
    Matcher *matcher;
    ARRAY_OF(SourceEntry) entries[2]; /* by Side: every entry of the source */
    ARRAY_OF(uint32_t) by_number[2];  /* by Side and an entry's number in the matcher: its index in those */
    int64_t position;
} SourceLists;

/* Fails if either source has no entry in the scope. Free it even so. */
bool source_lists_read(SourceLists *lists, Client *client, const MatchScope *scope, Error *error);
void source_lists_free(SourceLists *lists);

/* The entry that has this number in the matcher. */
const SourceEntry *source_lists_matched_entry(const SourceLists *lists, Side side, uint32_t number);
Identifier source_entry_key(const SourceEntry *entry);
