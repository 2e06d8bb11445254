/* ranking.h: finding one left entry's candidates, and scoring them. Private to match/. */
#pragma once

#include "match/model.h"

typedef struct {
    uint32_t right;
    float score;
    FeatureVector features;
} ScoredCandidate;

/* Chooses the left entry that the next two functions compare. */
void ranking_set_left(const Matcher *matcher, MatchScratch *scratch, uint32_t left);

/* `*used` becomes the comparator of the primary fields that were compared, or NULL if none could be. */
FeatureVector ranking_compare(const Matcher *matcher, MatchScratch *scratch, uint32_t right,
                              const TextComparator **used);

/* AGREEMENT_NOT_COMPARED if either entry has no text there, or `used` has compared the same two. */
AgreementLevel ranking_secondary_agreement(const Matcher *matcher, MatchScratch *scratch, size_t secondary,
                                           uint32_t right, const TextComparator *used);

/* Writes a left entry's candidates, the best first, and returns how many there are. `required` is among them,
 * unless it is NO_ENTRY. */
size_t rank_candidates(const Matcher *matcher, MatchScratch *scratch, uint32_t left, uint32_t required,
                       ScoredCandidate ranked[MAX_CANDIDATES]);

/* The probability that the first of them is the match, going by their scores alone. */
float ranking_confidence(const ScoredCandidate *ranked, size_t count);
