#include "match/match.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "match/calibration.h"
#include "match/habits.h"
#include "match/leads.h"
#include "match/likelihood.h"
#include "match/support.h"

enum { FEWEST_KEPT = 8, LEARNING_ROUNDS = 2, ENTRIES_A_STEP = 8192 };

Matcher *matcher_new(void) {
    return memory_zeroed(sizeof(Matcher));
}

void matcher_free(Matcher *matcher) {
    for (Lead *lead = matcher->leads; lead < matcher->leads + matcher->lead_count; lead++) {
        channel_close(&lead->channel);
        finder_free(&lead->by_words);
        finder_free(&lead->by_grams);
    }
    supports_free(matcher);
    lists_free(&matcher->lists);
    buffer_free(&matcher->links);
    buffer_free(&matcher->rejections);
    free(matcher->benches);
    free(matcher->suggestions);
    free(matcher->counts);
    free(matcher->rest);
    free(matcher);
}

uint32_t matcher_add(Matcher *matcher, Side side, const Entry *entry,
                     bool (*is_evidence)(const char *property)) {
    return lists_add(&matcher->lists, side, entry, is_evidence);
}

void matcher_set_parent(Matcher *matcher, Side side, uint32_t entry, const char *thing) {
    lists_set_parent(&matcher->lists, side, entry, thing);
}

void matcher_link(Matcher *matcher, uint32_t left, uint32_t right) {
    buffer_append(&matcher->links, &(Pair){left, right}, sizeof(Pair));
}

void matcher_reject(Matcher *matcher, uint32_t left, uint32_t right) {
    buffer_append(&matcher->rejections, &(Pair){left, right}, sizeof(Pair));
}

/* The other fields are learnt from pairs that the lead alone has chosen: if they had a say in the choice,
 * they would seem to agree more than they do. */
static void learn(Matcher *matcher) {
    for (int round = 1; round <= LEARNING_ROUNDS; round++) {
        Examples examples = examples_gather(matcher);
        for (size_t i = 0; i < matcher->lead_count; i++)
            habits_learn(&matcher->leads[i].channel, &examples);
        if (round == LEARNING_ROUNDS)
            supports_learn(matcher, &examples);
        free(examples.all);
    }
    if (matcher->links.length == 0)
        return;
    Examples examples = examples_gather(matcher);
    matcher->weights = weights_learn(&examples);
    free(examples.all);
}

static void suggest(void *argument, size_t thread, size_t left) {
    Matcher *matcher = argument;
    Candidate ranked[MOST_FOUND];
    if (pairs_of(&matcher->links, (uint32_t)left, &(size_t){0}))
        return;
    size_t count = bench_rank(matcher, &matcher->benches[thread], (uint32_t)left, NO_ENTRY, ranked);
    for (size_t i = 0; i < count; i++) {
        if (i < matcher->kept)
            matcher->suggestions[left * matcher->kept + matcher->counts[left]++] =
                (Suggestion){ranked[i].right, 0, ranked[i].score};
        else
            matcher->rest[left] += expf(fminf(ranked[i].score, 20));
    }
}

static void prepare(Matcher *matcher, size_t most) {
    size_t count = matcher->lists.sides[SIDE_LEFT].count + 1;
    matcher->weights = usual_weights;
    matcher->kept = most < FEWEST_KEPT ? FEWEST_KEPT : most < MOST_FOUND ? most : MOST_FOUND;
    matcher->benches = memory_zeroed(parallel_threads() * sizeof(Bench));
    matcher->suggestions = memory_zeroed(count * matcher->kept * sizeof(Suggestion));
    matcher->counts = memory_zeroed(count);
    matcher->rest = memory_zeroed(count * sizeof(float));
    pairs_sort(&matcher->links);
    pairs_sort(&matcher->rejections);
    lists_count(&matcher->lists);
}

bool matcher_run(Matcher *matcher, const MatchSettings *settings) {
    size_t count = matcher->lists.sides[SIDE_LEFT].count;
    prepare(matcher, settings->most);
    leads_choose(matcher);
    if (matcher->lead_count == 0)
        return true;
    learn(matcher);
    for (size_t first = 0; first < count; first += ENTRIES_A_STEP) {
        if (settings->progress && !settings->progress(settings->argument, (int64_t)first, (int64_t)count))
            return false;
        parallel_for(first, first + ENTRIES_A_STEP < count ? first + ENTRIES_A_STEP : count, suggest,
                     matcher);
    }
    likelihoods_settle(matcher, settings->one_to_one);
    return true;
}

const Suggestion *matcher_suggestions(const Matcher *matcher, uint32_t left, size_t *count) {
    *count = matcher->counts[left];
    return matcher->suggestions + left * matcher->kept;
}
