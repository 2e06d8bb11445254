/* roster.h: two systems' entries, read at one position and handed to a matcher. */
#pragma once

#include "base/lexicon.h"
#include "client/request/asking.h"
#include "match/match.h"

typedef struct {
    const char *sources[2], *registry, *categories[2]; /* by Side; all but the sources may be NULL */
    bool (*progress)(void *argument, const char *doing, int64_t done, int64_t total); /* false interrupts */
    void *argument;
} RosterScope;

#define NOT_MATCHED UINT32_MAX

typedef struct {
    const Identifier *home; /* its registry, category and source */
    const char *id, *name, *description, *cirid, *parent;
    const Property *possible, *rejected; /* as they are stored */
    uint32_t number;                     /* in the matcher; NOT_MATCHED if it is retired or out of scope */
    bool is_in_scope, has_partner;
} Listed;

/* Zeroed, it is empty. */
typedef struct {
    Arena arena;
    Matcher *matcher;
    Buffer sides[2];  /* every entry of the source, as a Listed */
    Buffer places[2]; /* by a matcher's number, where that is among them */
    int64_t position;
} Roster;

/* Fails if either source has no entry in the scope. Free it even so. */
bool roster_read(Roster *roster, Client *client, const RosterScope *scope, Error *error);
void roster_free(Roster *roster);

const Listed *roster_entries(const Roster *roster, Side side, size_t *count);
const Listed *roster_matched(const Roster *roster, Side side, uint32_t number);
Identifier listed_key(const Listed *entry);
