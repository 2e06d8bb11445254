/* model.h: all that a matcher knows and has learnt. Private to match/. */
#pragma once

#include "match/evidence.h"
#include "match/finder.h"

#define NO_ENTRY UINT32_MAX

enum { MOST_LEADS = 3, MOST_SUPPORTS = 6 };

/* A channel that can tell by itself which entry is meant. A pair is judged by the first that both have a text
 * in. */
typedef struct {
    Channel channel;
    Finder by_words, by_grams;
} Lead;

typedef enum {
    LEVEL_CLASH,
    LEVEL_UNLIKE,
    LEVEL_FAINT,
    LEVEL_SOME,
    LEVEL_ALIKE,
    LEVEL_NEAR,
    LEVEL_SAME,
    LEVEL_COUNT
} Level;

/* Any other channel that tells something: what each level of agreement adds to a pair's score. */
typedef struct {
    Channel channel;
    Finder finder; /* built only if agreement is enough to make a candidate */
    float evidence[LEVEL_COUNT];
    float gain;
} Support;

typedef struct {
    uint32_t left, right;
} Pair;

/* What one thread works in. */
typedef struct {
    Findings findings;
    Probe probes[MOST_LEADS];
    GramSet support_grams[MOST_SUPPORTS];
    uint32_t left;
} Bench;

struct Matcher {
    Lists lists;
    Buffer links, rejections; /* Pairs; in order once it runs */
    Lead leads[MOST_LEADS];
    Support supports[MOST_SUPPORTS];
    size_t lead_count, support_count;
    Evidence weights;
    Bench *benches;

    size_t kept; /* how many suggestions there is room for, for each left entry */
    Suggestion *suggestions;
    uint8_t *counts;
    float *rest; /* by left entry: the odds of the candidates that were not kept */
};

typedef struct {
    uint32_t right;
    float score;
    Evidence evidence;
} Candidate;

/* The first of a left entry's pairs, in a list that is in order; or NULL. */
const Pair *pairs_of(const Buffer *pairs, uint32_t left, size_t *count);
bool pairs_hold(const Buffer *pairs, Pair pair);
void pairs_sort(Buffer *pairs);

/* ranking.c */
void bench_take(const Matcher *matcher, Bench *bench, uint32_t left);

/* For the left entry that was taken. `*probe` is that of the lead which judged, or NULL if none could. */
Evidence bench_compare(const Matcher *matcher, Bench *bench, uint32_t right, const Probe **probe);

/* Takes a left entry, and gives its candidates, best first. `also` is one of them, unless it is NO_ENTRY. */
size_t bench_rank(const Matcher *matcher, Bench *bench, uint32_t left, uint32_t also,
                  Candidate ranked[MOST_FOUND]);

/* The likelihood of the first. */
float ranking_confidence(const Candidate *ranked, size_t count);
