/* match.h: record linkage, which finds the entry of one list that is the same thing as an entry of another.
 * docs/engineers/matching.md has the method.
 *
 * The entries of each side are numbered from 0 as they are added. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "match/side.h"
#include "match/suggestion.h"
#include "registry/model.h"

typedef struct Matcher Matcher;

Matcher *matcher_new(void);
void matcher_free(Matcher *matcher);

/* Takes the entry's identifier, name and descriptions, and the properties that `is_compared` accepts. Returns
 * the entry's number. */
uint32_t matcher_add_entry(Matcher *matcher, Side side, const Entry *entry,
                           bool (*is_compared)(const char *property));

/* `parent_key` must be the same for parents that are linked to each other. */
void matcher_set_parent(Matcher *matcher, Side side, uint32_t entry, const char *parent_key);

/* These tell it what is known already. A left entry that is linked gets no suggestions. */
void matcher_add_link(Matcher *matcher, uint32_t left, uint32_t right);
void matcher_add_rejection(Matcher *matcher, uint32_t left, uint32_t right);

typedef struct {
    size_t max_suggestions; /* for one entry */
    bool one_to_one;
    bool (*progress)(void *argument, int64_t done, int64_t total); /* returns false to stop; may be NULL */
    void *argument;
} MatchSettings;

/* Returns false if it was stopped. The same lists always give the same result. */
bool matcher_run(Matcher *matcher, const MatchSettings *settings);

/* The best comes first. */
const Suggestion *matcher_suggestions(const Matcher *matcher, uint32_t left, size_t *count);

/* The reasons for one of those, counted from 0, in words. Only one thread may call it at a time. */
const char *matcher_explain_suggestion(Matcher *matcher, Arena *arena, uint32_t left, size_t rank);

/* Which fields it has chosen to compare, in words. */
const char *matcher_describe_fields(const Matcher *matcher, Arena *arena);
