/* training_set.h: the pairs that the matcher learns from: those that are linked, and those that it is sure
 * of. Private to match/. */
#pragma once

#include "match/ranking.h"

enum { MAX_NEGATIVES = 11 };

typedef struct {
    EntryPair pair;
    float confidence; /* 1 if it is linked */
    bool is_linked;
    ScoredCandidate positive;
    ScoredCandidate negatives[MAX_NEGATIVES]; /* the best of the left entry's other candidates */
    size_t negative_count;
} TrainingExample;

/* The linked examples come first. */
typedef struct {
    TrainingExample *examples;
    size_t count;
} TrainingSet;

/* Chooses the examples by what has been learnt so far. */
TrainingSet training_set_build(Matcher *matcher);
void training_set_free(TrainingSet *training);

typedef ARRAY_OF(uint32_t) EntrySample;
typedef enum { SAMPLE_UNLINKED, SAMPLE_LINKED } SampleKind;

/* Appends up to `size` left entries, spread over the list. */
void sample_left_entries(const Matcher *matcher, SampleKind kind, size_t size, EntrySample *sample);
