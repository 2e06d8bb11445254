#include "match/match.h"

#include <math.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "match/assignment.h"
#include "match/calibration.h"
#include "match/likelihood.h"
#include "match/primary_fields.h"
#include "match/secondary_fields.h"
#include "match/word_statistics.h"

enum { MIN_SUGGESTIONS_PER_ENTRY = 8, LEARNING_ROUNDS = 2, ENTRIES_PER_PROGRESS_REPORT = 8192 };

Matcher *matcher_new(void) {
    return memory_zeroed(sizeof(Matcher));
}

void matcher_free(Matcher *matcher) {
    primary_fields_free(matcher);
    secondary_fields_free(matcher);
    corpus_free(&matcher->corpus);
    ARRAY_FREE(&matcher->links);
    ARRAY_FREE(&matcher->rejections);
    free(matcher->scratches);
    free(matcher->suggestions);
    free(matcher->suggestion_counts);
    free(matcher->dropped_odds);
    free(matcher);
}

uint32_t matcher_add_entry(Matcher *matcher, Side side, const Entry *entry,
                           bool (*is_compared)(const char *property)) {
    return corpus_add_entry(&matcher->corpus, side, entry, is_compared);
}

void matcher_set_parent(Matcher *matcher, Side side, uint32_t entry, const char *parent_key) {
    corpus_set_parent(&matcher->corpus, side, entry, parent_key);
}

void matcher_add_link(Matcher *matcher, uint32_t left, uint32_t right) {
    ARRAY_ADD(&matcher->links, (EntryPair){left, right});
}

void matcher_add_rejection(Matcher *matcher, uint32_t left, uint32_t right) {
    ARRAY_ADD(&matcher->rejections, (EntryPair){left, right});
}

/* The secondary fields are learnt from pairs that the primary ones alone have chosen. If they had a say in
 * the choice, they would seem to agree more than they do. */
static void train(Matcher *matcher) {
    for (int round = 1; round <= LEARNING_ROUNDS; round++) {
        TrainingSet training = training_set_build(matcher);
        for (size_t i = 0; i < matcher->primary_count; i++)
            word_statistics_learn(&matcher->primaries[i].fields, &training);
        if (round == LEARNING_ROUNDS)
            secondary_fields_learn(matcher, &training);
        training_set_free(&training);
    }
    if (matcher->links.count == 0)
        return;
    TrainingSet training = training_set_build(matcher);
    matcher->weights = calibrate_weights(&training);
    training_set_free(&training);
}

static void suggest_for_entry(void *argument, size_t thread, size_t item) {
    Matcher *matcher = argument;
    uint32_t left = (uint32_t)item;
    if (matcher_is_linked(matcher, left))
        return;
    ScoredCandidate ranked[MAX_CANDIDATES];
    size_t count = rank_candidates(matcher, &matcher->scratches[thread], left, NO_ENTRY, ranked);
    size_t kept = count < matcher->suggestions_per_entry ? count : matcher->suggestions_per_entry;
    Suggestion *suggestions = matcher_suggestion_slots(matcher, left);
    for (size_t i = 0; i < kept; i++)
        suggestions[i] = (Suggestion){.right = ranked[i].right, .score = ranked[i].score};
    matcher->suggestion_counts[left] = (uint8_t)kept;
    for (size_t i = kept; i < count; i++)
        matcher->dropped_odds[left] += expf(fminf(ranked[i].score, MAX_SCORE));
}

/* Returns false if it was stopped. */
static bool suggest_for_all_entries(Matcher *matcher, const MatchSettings *settings) {
    size_t count = matcher_entry_count(matcher, SIDE_LEFT);
    for (size_t first = 0; first < count; first += ENTRIES_PER_PROGRESS_REPORT) {
        if (settings->progress && !settings->progress(settings->argument, (int64_t)first, (int64_t)count))
            return false;
        size_t end = first + ENTRIES_PER_PROGRESS_REPORT;
        parallel_for(first, end < count ? end : count, suggest_for_entry, matcher);
    }
    return true;
}

static void allocate_results(Matcher *matcher, size_t max_suggestions) {
    size_t per_entry = max_suggestions;
    if (per_entry < MIN_SUGGESTIONS_PER_ENTRY)
        per_entry = MIN_SUGGESTIONS_PER_ENTRY;
    if (per_entry > MAX_CANDIDATES)
        per_entry = MAX_CANDIDATES;
    size_t entries = matcher_entry_count(matcher, SIDE_LEFT) + 1;
    matcher->suggestions_per_entry = per_entry;
    matcher->suggestions = memory_zeroed(entries * per_entry * sizeof(Suggestion));
    matcher->suggestion_counts = memory_zeroed(entries);
    matcher->dropped_odds = memory_zeroed(entries * sizeof(float));
}

bool matcher_run(Matcher *matcher, const MatchSettings *settings) {
    matcher->weights = default_feature_weights;
    matcher->scratches = memory_zeroed(parallel_threads() * sizeof(MatchScratch));
    allocate_results(matcher, settings->max_suggestions);
    pairs_sort(&matcher->links);
    pairs_sort(&matcher->rejections);
    corpus_count_frequencies(&matcher->corpus);

    primary_fields_choose(matcher);
    if (matcher->primary_count == 0)
        return true;
    train(matcher);
    if (!suggest_for_all_entries(matcher, settings))
        return false;
    likelihoods_estimate(matcher, settings->one_to_one);
    suggestions_sort_by_likelihood(matcher);
    if (settings->one_to_one)
        suggestions_assign_one_to_one(matcher);
    return true;
}

const Suggestion *matcher_suggestions(const Matcher *matcher, uint32_t left, size_t *count) {
    *count = matcher->suggestion_counts[left];
    return matcher_suggestion_slots(matcher, left);
}
