/* alignment.h: which words of two texts answer to each other. */
#pragma once

#include "match/channel.h"

enum { NO_PARTNER = -1 };

typedef struct {
    const Text *texts[2];
    float strengths[2][MOST_WORDS]; /* 1 for the same word, and 0 for one that has no partner */
    int partners[2][MOST_WORDS];    /* the place of that, or of the first of several */
    bool is_alias[MOST_WORDS];      /* of a left word: its partner is one that it is known to stand for */
} Alignment;

void align(const Channel *channel, const Text *left, const Text *right, Alignment *alignment);

/* Whether two words with no partner stand in the same place: after words that are partners, or before them.
 */
bool alignment_opposes(const Alignment *alignment, uint32_t left, uint32_t right);
