/* features.h: the comparison vector of two texts: what speaks for and against their naming the same thing. */
#pragma once

#include "match/alignment.h"
#include "match/trigrams.h"

/* Where there is one for each side, the right one follows the left. tests/benchmark/match_weights.py reads
 * this list. */
typedef enum {
    FEATURE_BIAS,
    FEATURE_TRIGRAM_COSINE, /* as far as no aligned words account for it */
    FEATURE_COVERAGE_LEFT,  /* the share of its words, by their weight, that the other has */
    FEATURE_COVERAGE_RIGHT,
    FEATURE_COVERAGE_PRODUCT,
    FEATURE_SHARED_IDF,     /* of all the words that they share */
    FEATURE_MAX_SHARED_IDF, /* of the rarest of those */
    FEATURE_CONTAINED_LEFT, /* all of it that matters stands in the other, in one piece */
    FEATURE_CONTAINED_RIGHT,
    FEATURE_CONTAINED_COVERAGE, /* how much of the other such a text is */
    FEATURE_EQUAL,
    FEATURE_SAME_START,
    FEATURE_MISSING_CODES_LEFT, /* the surprisal of its numbers and single letters that the other lacks */
    FEATURE_MISSING_CODES_RIGHT,
    FEATURE_MISSING_WORDS_LEFT, /* the same for its other words */
    FEATURE_MISSING_WORDS_RIGHT,
    FEATURE_MISSING_UNKNOWN_LEFT, /* the same for words that the other list never has */
    FEATURE_MISSING_UNKNOWN_RIGHT,
    FEATURE_SUBSTITUTED_CODE, /* each has a different one in the same place */
    FEATURE_SUBSTITUTED_WORD,
    FEATURE_SECONDARY_FIELDS, /* the sum of their agreement weights: see secondary_fields.h */
    FEATURE_COUNT,
} Feature;

/* The features of one pair, or a weight for each. */
typedef struct {
    float values[FEATURE_COUNT];
} FeatureVector;

/* The weights that hold before any link is known. */
extern const FeatureVector default_feature_weights;

/* The log-odds that the pair matches, against the left entry having no match. */
float features_score(const FeatureVector *features, const FeatureVector *weights);

/* A left text, ready to be compared with many right ones. It starts zeroed. */
typedef struct {
    const FieldPair *fields;
    const TokenizedText *left;
    WordWeight left_weights[MAX_WORDS];
    TrigramSet trigrams, joined_trigrams;
    TrigramBitmap scratch;

    /* These are of the last comparison. */
    Alignment alignment;
    int conflicting_codes[2]; /* by side: the places of the weightiest substitution of codes; or NO_PARTNER */
} TextComparator;

void comparator_set_left(TextComparator *comparator, const FieldPair *fields, const TokenizedText *left);
FeatureVector comparator_compare(TextComparator *comparator, const TokenizedText *right);
