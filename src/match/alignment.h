/* alignment.h: which words of two texts correspond to each other. Two that do are partners. */
#pragma once

#include "match/field_pair.h"

enum { NO_PARTNER = -1 };

/* From this strength on, a word and its partner differ at most in where blanks stand. */
#define NEARLY_EQUAL_STRENGTH 0.9F

/* The arrays are by side, and then by a word's place in its text. */
typedef struct {
    const TokenizedText *texts[2];
    float strengths[2][MAX_WORDS]; /* 1 for the same word, and 0 for one that has no partner */
    int partners[2][MAX_WORDS];    /* the place of its partner, or of the first of several */
    bool is_synonym[MAX_WORDS];    /* of a left word: its partner is one that it is known to stand for */
} Alignment;

void align_texts(const FieldPair *fields, const TokenizedText *left, const TokenizedText *right,
                 Alignment *alignment);

/* Whether two words with no partner stand in the same place: after words that are partners, or before them.
 */
bool alignment_is_substitution(const Alignment *alignment, uint32_t left, uint32_t right);
