/* suggestions.h: the links that two systems' lists suggest, as rows; and saving or accepting them. */
#pragma once

#include "client/rows.h"
#include "suggest/guarded.h"
#include "suggest/roster.h"

typedef struct {
    RosterScope scope;
    int64_t top, least; /* rows for one entry; and their likelihood, in percent */
    bool one_to_one;
} SuggestSettings;

typedef struct {
    const Listed *left, *right;
    int rank, percent;
} Proposal;

/* Zeroed, it is empty. */
typedef struct {
    Roster roster;
    const char *to;
    Proposal *all; /* each left entry's together, and those with the likeliest first */
    size_t count;
    size_t open, known;  /* left entries with no partner, and with one */
    int64_t accepted_at; /* the last position of suggestions_accept */
    bool *is_accepted;   /* by a left entry's number */
} Suggestions;

/* Free them even if this fails. */
bool suggestions_find(Suggestions *found, Client *client, const SuggestSettings *settings, Error *error);
void suggestions_free(Suggestions *found);

/* The column that a reviewer fills in, which JSON and tables do not have. */
#define DECISION_COLUMN "same"

const Column *suggestion_columns(Format format);
Cells suggestion_row(Arena *arena, Format format, const Suggestions *found, const Proposal *proposal);

/* Both give what they tried to write, in the writing's arena. Accept before saving. */
bool suggestions_accept(Suggestions *found, Writing *writing, int64_t least, Write **writes, size_t *count,
                        Error *error);
bool suggestions_save(const Suggestions *found, Writing *writing, Write **writes, size_t *count,
                      Error *error);
