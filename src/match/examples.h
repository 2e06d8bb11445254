/* examples.h: the pairs that the matcher learns from: those that are linked, and those that it is sure of.
 * Private to match/. */
#pragma once

#include "match/model.h"

enum { MOST_RIVALS = 11 };

typedef struct {
    Pair pair;
    float weight; /* how sure it is */
    bool is_linked;
    size_t rival_count;
    Candidate own, rivals[MOST_RIVALS]; /* the best of the other candidates, which are then wrong */
} Example;

typedef struct {
    Example *all;
    size_t count;
} Examples;

/* Appends up to `most` of the left entries that are linked, or of the others, spread over the list. */
void sample_entries(const Matcher *matcher, bool linked, size_t most, Buffer *entries);

/* By what has been learnt so far. The caller frees `all`. */
Examples examples_gather(Matcher *matcher);
