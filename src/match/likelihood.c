/* Three things bear on a likelihood besides the pair's score: the entry's other candidates; the share of
 * entries that have a match at all; and, as far as matches are seldom shared, the other entries that want the
 * same one. They depend on each other, so they are found by iterating, in belief propagation. */
#include "match/likelihood.h"

#include <math.h>

#include "base/memory.h"

enum { ITERATIONS = 24, ITERATIONS_PER_SHARING_ESTIMATE = 4 };

#define PRIOR_MATCH_RATE 0.7 /* the share of entries that have a match; the weights were fitted at this */
#define PRIOR_STRENGTH 20.0  /* how many entries that prior is worth */
#define MIN_PRIOR_FACTOR 0.03
#define MAX_PRIOR_FACTOR 2.5
#define SHARING_SMOOTHING 3
#define CONFIDENT_LIKELIHOOD 0.8F
#define MESSAGE_OF_LINK 1e12

typedef struct {
    Matcher *matcher;
    uint32_t left_count, right_count;
    double *messages;     /* by suggestion: its odds if no other entry wanted the same right one */
    double *message_sums; /* by right entry */
    double prior_factor;  /* all odds are multiplied by it */
    double sharing;       /* how readily one entry's match is also another's: 1 if that makes no difference */
} BeliefPropagation;

static double *messages_of(const BeliefPropagation *state, uint32_t left) {
    return state->messages + left * state->matcher->suggestions_per_entry;
}

static void sum_messages(BeliefPropagation *state) {
    const Matcher *matcher = state->matcher;
    memset(state->message_sums, 0, state->right_count * sizeof *state->message_sums);
    for (size_t i = 0; i < matcher->links.count; i++)
        state->message_sums[matcher->links.items[i].right] = MESSAGE_OF_LINK;
    for (uint32_t left = 0; left < state->left_count; left++) {
        const Suggestion *suggestions = matcher_suggestion_slots(matcher, left);
        for (size_t i = 0; i < matcher->suggestion_counts[left]; i++)
            state->message_sums[suggestions[i].right] += messages_of(state, left)[i];
    }
}

/* Returns the likelihood that the entry has a match. */
static double update_entry(BeliefPropagation *state, uint32_t left) {
    const Matcher *matcher = state->matcher;
    Suggestion *suggestions = matcher_suggestion_slots(matcher, left);
    size_t count = matcher->suggestion_counts[left];
    double *messages = messages_of(state, left);
    double odds_alone[MAX_CANDIDATES];
    double odds[MAX_CANDIDATES];
    double total = 1 + matcher->dropped_odds[left] * state->prior_factor;
    for (size_t i = 0; i < count; i++) {
        double competition = fmax(state->message_sums[suggestions[i].right] - messages[i], 0);
        odds_alone[i] = expf(fminf(suggestions[i].score, MAX_SCORE)) * state->prior_factor;
        odds[i] = odds_alone[i] * (1 + state->sharing * competition) / (1 + competition);
        total += odds[i];
    }
    for (size_t i = 0; i < count; i++) {
        double message = odds_alone[i] / fmax(total - odds[i], 1);
        state->message_sums[suggestions[i].right] += message - messages[i];
        messages[i] = message;
        suggestions[i].likelihood = (float)(odds[i] / total);
    }
    return 1 - 1 / total;
}

/* Also moves the prior towards the share of entries that seem to have a match. */
static void update_all_entries(BeliefPropagation *state) {
    double entries = PRIOR_STRENGTH;
    double matched = PRIOR_STRENGTH * PRIOR_MATCH_RATE;
    sum_messages(state);
    for (uint32_t left = 0; left < state->left_count; left++) {
        if (matcher_is_linked(state->matcher, left))
            continue;
        matched += update_entry(state, left);
        entries++;
    }
    double odds_of_match = matched / (entries - matched);
    double prior_odds = PRIOR_MATCH_RATE / (1 - PRIOR_MATCH_RATE);
    state->prior_factor = fmax(MIN_PRIOR_FACTOR, fmin(odds_of_match / prior_odds, MAX_PRIOR_FACTOR));
}

/* NO_ENTRY if it has none. */
static uint32_t confident_match(const Matcher *matcher, uint32_t left) {
    const EntryPair *link = pairs_find_left(&matcher->links, left);
    if (link)
        return link->right;
    const Suggestion *first = matcher_suggestion_slots(matcher, left);
    if (matcher->suggestion_counts[left] > 0 && first->likelihood >= CONFIDENT_LIKELIHOOD)
        return first->right;
    return NO_ENTRY;
}

/* How many pairs of left entries have the same confident match, against how many would by chance. */
static double estimate_sharing(const BeliefPropagation *state) {
    uint32_t *times_matched = memory_zeroed((state->right_count + 1) * sizeof *times_matched);
    double confident = 0;
    double sharing_pairs = 0;
    for (uint32_t left = 0; left < state->left_count; left++) {
        uint32_t right = confident_match(state->matcher, left);
        if (right == NO_ENTRY)
            continue;
        sharing_pairs += times_matched[right];
        times_matched[right]++;
        confident++;
    }
    free(times_matched);
    double by_chance = confident * (confident - 1) / 2 / state->right_count;
    return fmin((sharing_pairs + SHARING_SMOOTHING) / (by_chance + SHARING_SMOOTHING), 1);
}

void likelihoods_estimate(Matcher *matcher, bool one_to_one) {
    BeliefPropagation state = {
        .matcher = matcher,
        .left_count = matcher_entry_count(matcher, SIDE_LEFT),
        .right_count = matcher_entry_count(matcher, SIDE_RIGHT),
        .prior_factor = 1,
        .sharing = 1,
    };
    state.messages = memory_zeroed((state.left_count * matcher->suggestions_per_entry + 1) * sizeof(double));
    state.message_sums = memory_zeroed((state.right_count + 1) * sizeof(double));
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        update_all_entries(&state);
        if (iteration % ITERATIONS_PER_SHARING_ESTIMATE == 0 && iteration <= ITERATIONS / 2)
            state.sharing = one_to_one ? 0 : estimate_sharing(&state);
    }
    free(state.messages);
    free(state.message_sums);
}
