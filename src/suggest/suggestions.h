/* suggestions.h: the links that two systems' lists suggest, as rows; and saving or accepting them. */
#pragma once

#include "client/rows/rows.h"
#include "suggest/conditional_writes.h"
#include "suggest/source_lists.h"

enum { NO_PERCENT = -1 };

typedef struct {
    MatchScope scope;
    int64_t top; /* rows for one entry */
    const char *min_text, *accept_text;
    bool one_to_one, save;
    int64_t min_percent, accept; /* from those, in percent; or NO_PERCENT */
} SuggestSettings;

/* For a struct that starts with a SuggestSettings. */
// clang-format off
#define MATCH_FLAGS \
    {"from", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, scope.sources[SIDE_LEFT]), \
     "the system whose entries need partners", NULL, 0}, \
    {"to", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, scope.sources[SIDE_RIGHT]), \
     "the system to find them in", NULL, 0}, \
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, scope.registry), \
     "only the entries of this registry", NULL, 0}, \
    {"category", "ID", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, scope.categories[SIDE_LEFT]), \
     "only the entries of this category", NULL, 0}, \
    {"to-category", "ID", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, scope.categories[SIDE_RIGHT]), \
     "the second system's category, if it is another", NULL, 0}, \
    {"top", "N", OPTION_MEMBER(OPTION_COUNT, SuggestSettings, top), \
     "at most N suggestions for each entry", "1", 0}, \
    {"min", "PERCENT", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, min_text), \
     "only suggestions at least this likely", "0", 0}, \
    {"one-to-one", NULL, OPTION_MEMBER(OPTION_FLAG, SuggestSettings, one_to_one), \
     "no two entries have the same partner", NULL, 0}

#define SAVING_FLAGS \
    {"save", NULL, OPTION_MEMBER(OPTION_FLAG, SuggestSettings, save), \
     "keep them in the property PossibleEquivalentEntryID", NULL, 0}, \
    {"accept", "PERCENT", OPTION_MEMBER(OPTION_TEXT, SuggestSettings, accept_text), \
     "link the first suggestions that are at least this likely", NULL, 0}
// clang-format on

/* Checks them, and fills in what follows from them. */
bool suggest_settings_complete(SuggestSettings *settings, Error *error);

typedef struct {
    const SourceEntry *left, *right;
    int rank, percent;
} SuggestionRow;

/* Zeroed, it is empty. */
typedef struct {
    SourceLists source_lists;
    const char *to;     /* the right list's source */
    SuggestionRow *all; /* each left entry's together, and those with the likeliest first */
    size_t count;
    size_t open, known;  /* left entries with no partner, and with one */
    int64_t accepted_at; /* the journal position at which the last accepted one was linked */
    bool *is_accepted;   /* by a left entry's number */
} Suggestions;

/* Free them even if this fails. */
bool suggestions_find(Suggestions *found, Client *client, const SuggestSettings *settings, Error *error);
void suggestions_free(Suggestions *found);

/* The column that a reviewer fills in, which JSON and tables do not have. */
#define DECISION_COLUMN "same"

enum { SUGGESTION_COLUMN_COUNT = 18 }; /* with that one */

const Column *suggestion_columns(Format format);
Cells suggestion_row(Arena *arena, Format format, const Suggestions *found, const SuggestionRow *row);

typedef struct {
    ConditionalWrite *all; /* in the writing's arena; NULL if none were asked for */
    size_t count;
} Writes;

/* Links the accepted suggestions and saves the others, as far as the settings say. Gives what it tried to
 * write. */
bool suggestions_write(Suggestions *found, WriteContext *writing, const SuggestSettings *settings,
                       Writes *links, Writes *saved, Error *error);
