/* model.h: all that a matcher knows and has learnt. Private to match/. */
#pragma once

#include "match/agreement.h"
#include "match/features.h"
#include "match/inverted_index.h"
#include "match/pairs.h"
#include "match/suggestion.h"

enum { MAX_PRIMARY_FIELDS = 3, MAX_SECONDARY_FIELDS = 6 };

/* A higher score counts as this one, so that odds stay finite. */
#define MAX_SCORE 20

/* A field pair that can tell by itself which entry is meant. Two entries are compared by the first of these
 * that both have a text in. */
typedef struct {
    FieldPair fields;
    InvertedIndex word_index, trigram_index;
} PrimaryFields;

/* Any other field pair that tells something. */
typedef struct {
    FieldPair fields;
    InvertedIndex word_index; /* built only if agreement here is enough to make a candidate */
    float agreement_weights[AGREEMENT_LEVELS]; /* what each level adds to a pair's score */
    float divergence;                          /* how well the levels tell matches from other pairs */
} SecondaryFields;

/* What one thread works in, while it compares one left entry with others. */
typedef struct {
    uint32_t left;
    CandidateSet candidates;
    TextComparator comparators[MAX_PRIMARY_FIELDS];
    TrigramSet secondary_trigrams[MAX_SECONDARY_FIELDS];
    TrigramBitmap bitmap;
} MatchScratch;

typedef struct Matcher {
    Corpus corpus;
    EntryPairList links, rejections; /* sorted once it runs */
    PrimaryFields primaries[MAX_PRIMARY_FIELDS];
    SecondaryFields secondaries[MAX_SECONDARY_FIELDS];
    size_t primary_count, secondary_count;
    FeatureVector weights;
    MatchScratch *scratches; /* by thread */

    size_t suggestions_per_entry; /* how many there is room for */
    Suggestion *suggestions;
    uint8_t *suggestion_counts; /* by left entry */
    float *dropped_odds;        /* by left entry: the sum over the candidates that there was no room for */
} Matcher;

static inline uint32_t matcher_entry_count(const Matcher *matcher, Side side) {
    return matcher->corpus.sides[side].entry_count;
}

static inline bool matcher_is_linked(const Matcher *matcher, uint32_t left) {
    return pairs_find_left(&matcher->links, left) != NULL;
}

static inline Suggestion *matcher_suggestion_slots(const Matcher *matcher, uint32_t left) {
    return matcher->suggestions + left * matcher->suggestions_per_entry;
}

static inline bool matcher_is_parent_field(const Matcher *matcher, const FieldPair *fields) {
    return fields->columns[SIDE_LEFT] == &matcher->corpus.sides[SIDE_LEFT].columns[COLUMN_PARENT];
}
