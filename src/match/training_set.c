#include "match/training_set.h"

#include "base/memory.h"
#include "base/parallel.h"

enum { MAX_EXAMPLES_OF_A_KIND = 3000 };

#define MIN_CONFIDENCE 0.5F

/* Knuth's linear congruential generator. */
static uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005 + 1442695040888963407;
    return *state >> 33;
}

static bool is_of_kind(const Matcher *matcher, uint32_t left, SampleKind kind) {
    return matcher_is_linked(matcher, left) == (kind == SAMPLE_LINKED);
}

/* This is selection sampling with a fixed seed. Taking every nth entry could fall in step with a pattern in
 * the list. */
void sample_left_entries(const Matcher *matcher, SampleKind kind, size_t size, EntrySample *sample) {
    uint32_t count = matcher_entry_count(matcher, SIDE_LEFT);
    uint32_t remaining = 0;
    for (uint32_t left = 0; left < count; left++)
        if (is_of_kind(matcher, left, kind))
            remaining++;
    uint64_t state = 1;
    for (uint32_t left = 0; left < count && remaining > 0; left++) {
        if (!is_of_kind(matcher, left, kind))
            continue;
        if (next_random(&state) % remaining < size) {
            ARRAY_ADD(sample, left);
            size--;
        }
        remaining--;
    }
}

typedef struct {
    const Matcher *matcher;
    const EntrySample *sample;
    TrainingExample *examples; /* one for each entry of the sample */
} TrainingSetBuilder;

static void make_example(void *argument, size_t thread, size_t item) {
    const TrainingSetBuilder *builder = argument;
    const Matcher *matcher = builder->matcher;
    uint32_t left = builder->sample->items[item];
    const EntryPair *link = pairs_find_left(&matcher->links, left);
    ScoredCandidate ranked[MAX_CANDIDATES];
    size_t count =
        rank_candidates(matcher, &matcher->scratches[thread], left, link ? link->right : NO_ENTRY, ranked);

    TrainingExample *example = &builder->examples[item];
    example->is_linked = link != NULL;
    for (size_t i = 0; i < count; i++) {
        EntryPair pair = {left, ranked[i].right};
        bool is_positive = link ? pairs_contain(&matcher->links, pair) : i == 0;
        if (is_positive && example->confidence == 0) {
            example->pair = pair;
            example->positive = ranked[i];
            example->confidence = link ? 1 : ranking_confidence(ranked, count);
        } else if (!is_positive && example->negative_count < MAX_NEGATIVES) {
            example->negatives[example->negative_count++] = ranked[i];
        }
    }
}

TrainingSet training_set_build(Matcher *matcher) {
    EntrySample sample = {0};
    sample_left_entries(matcher, SAMPLE_LINKED, MAX_EXAMPLES_OF_A_KIND, &sample);
    sample_left_entries(matcher, SAMPLE_UNLINKED, MAX_EXAMPLES_OF_A_KIND, &sample);
    TrainingSet training = {.examples = memory_zeroed((sample.count + 1) * sizeof(TrainingExample))};
    parallel_for(0, sample.count, make_example, &(TrainingSetBuilder){matcher, &sample, training.examples});
    for (size_t i = 0; i < sample.count; i++)
        if (training.examples[i].confidence >= MIN_CONFIDENCE)
            training.examples[training.count++] = training.examples[i];
    ARRAY_FREE(&sample);
    return training;
}

void training_set_free(TrainingSet *training) {
    free(training->examples);
    *training = (TrainingSet){0};
}
