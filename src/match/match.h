/* match.h: which entry of one list is the same thing as an entry of another. docs/engineers/matching.md has
 * the method.
 *
 * The left list is to be matched, and the right one is the reference. Entries are numbered from 0 as they are
 * added. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "registry/model.h"

typedef enum { SIDE_LEFT, SIDE_RIGHT } Side;

typedef struct Matcher Matcher;

Matcher *matcher_new(void);
void matcher_free(Matcher *matcher);

/* Takes its identifier, name and descriptions; and those properties that `is_evidence` lets through. */
uint32_t matcher_add(Matcher *matcher, Side side, const Entry *entry,
                     bool (*is_evidence)(const char *property));

/* `thing` is the same for parents that are linked to each other. */
void matcher_set_parent(Matcher *matcher, Side side, uint32_t entry, const char *thing);

/* What is known already. A left entry that is linked gets no suggestions. */
void matcher_link(Matcher *matcher, uint32_t left, uint32_t right);
void matcher_reject(Matcher *matcher, uint32_t left, uint32_t right);

typedef struct {
    size_t most; /* suggestions for one entry */
    bool one_to_one;
    bool (*progress)(void *argument, int64_t done, int64_t total); /* returns false to stop; may be NULL */
    void *argument;
} MatchSettings;

/* Returns false if it was stopped. The same lists always give the same result. */
bool matcher_run(Matcher *matcher, const MatchSettings *settings);

typedef struct {
    uint32_t right;
    float likelihood; /* from 0 to 1 */
    float score;      /* what speaks for the pair alone, as the logarithm of odds */
} Suggestion;

/* Best first. */
const Suggestion *matcher_suggestions(const Matcher *matcher, uint32_t left, size_t *count);

/* One of those, counted from 0, in words. For one thread at a time. */
const char *matcher_explain(Matcher *matcher, Arena *arena, uint32_t left, size_t place);

/* Which fields it has found to go together, in words. */
const char *matcher_describe(const Matcher *matcher, Arena *arena);
