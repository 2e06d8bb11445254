/* evidence.h: what speaks for and against two texts naming the same thing, as numbers to be weighed. */
#pragma once

#include "match/alignment.h"

/* Those that come in twos are of the left text and of the right. */
typedef enum {
    CLUE_BIAS,
    CLUE_GRAMS,   /* the likeness of their runs of three characters, as far as no words account for it */
    CLUE_COVERED, /* the share of its words, by their worth, that the other has */
    CLUE_COVERED_RIGHT,
    CLUE_BOTH_COVERED,
    CLUE_SHARED, /* how rare all that they share is */
    CLUE_RAREST, /* and the rarest word of it */
    CLUE_WHOLE,  /* all of it that matters stands in the other, in one piece */
    CLUE_WHOLE_RIGHT,
    CLUE_WHOLE_AND_MOST, /* and it is most of the other */
    CLUE_EQUAL,
    CLUE_SAME_START,
    CLUE_CODES_LOST, /* the surprise at its numbers and single letters that the other lacks */
    CLUE_CODES_LOST_RIGHT,
    CLUE_WORDS_LOST, /* and at its other words */
    CLUE_WORDS_LOST_RIGHT,
    CLUE_FOREIGN_LOST, /* and at those that the other list never has */
    CLUE_FOREIGN_LOST_RIGHT,
    CLUE_CODES_DIFFER, /* each has another in the same place */
    CLUE_WORDS_DIFFER,
    CLUE_SUPPORT, /* what the other fields say: see support.h */
    CLUE_COUNT,
} Clue;

typedef struct {
    float of[CLUE_COUNT];
} Evidence;

/* Those that hold before any link is known. */
extern const Evidence usual_weights;

/* The logarithm of the odds that the pair is right, against the left entry having no partner. */
float evidence_score(const Evidence *evidence, const Evidence *weights);

/* A left text, ready to be compared with many. It starts zeroed. */
typedef struct {
    const Channel *channel;
    const Text *text;
    Worth worths[MOST_WORDS];
    GramSet grams, joined_grams;
    uint64_t scratch[GRAM_BUCKETS / 64];
    Alignment alignment; /* these are of the last comparison */
    int clash[2];        /* the places of the codes that differ most; or NO_PARTNER */
} Probe;

void probe_set(Probe *probe, const Channel *channel, const Text *text);
Evidence probe_compare(Probe *probe, const Text *right);
