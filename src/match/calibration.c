/* A conditional logit: each linked entry chooses among its candidates and "no partner". It is also shown
 * without its partner, when "no partner" is the right choice; that is what calibrates the likelihoods. */
#include "match/calibration.h"

#include <math.h>

enum { STEPS = 200 };

#define WITHOUT_PARTNER 0.4F /* as the usual weights were fitted */
#define STIFFNESS 1.5F

/* Adds the slope of one choice's log-likelihood. `chosen` is NULL for "no partner". */
static void add_slope(const Example *example, const Candidate *chosen, float weight, const Evidence *weights,
                      Evidence *slope) {
    float odds[MOST_RIVALS], own = chosen ? expf(fminf(evidence_score(&chosen->evidence, weights), 60)) : 0,
                             total = 1 + own;
    for (size_t i = 0; i < example->rival_count; i++)
        total += odds[i] = expf(fminf(evidence_score(&example->rivals[i].evidence, weights), 60));
    for (Clue clue = 0; clue < CLUE_COUNT; clue++) {
        float change = chosen ? chosen->evidence.of[clue] * (1 - own / total) : 0;
        for (size_t i = 0; i < example->rival_count; i++)
            change -= example->rivals[i].evidence.of[clue] * odds[i] / total;
        slope->of[clue] += weight * change;
    }
}

/* By resilient steps: each weight moves by a step of its own, which grows while its slope keeps its sign. */
Evidence weights_learn(const Examples *examples) {
    Evidence weights = usual_weights, steps = {0}, last = {0};
    for (int round = 0; round < STEPS && examples->count > 0 && examples->all->is_linked; round++) {
        Evidence slope = {0};
        for (const Example *example = examples->all;
             example < examples->all + examples->count && example->is_linked; example++) {
            add_slope(example, &example->own, 1, &weights, &slope);
            add_slope(example, NULL, WITHOUT_PARTNER, &weights, &slope);
        }
        for (Clue clue = 0; clue < CLUE_COUNT; clue++) {
            float pull = slope.of[clue] - (clue == CLUE_SUPPORT ? 10.0F : 1.0F) * STIFFNESS *
                                              (weights.of[clue] - usual_weights.of[clue]);
            steps.of[clue] =
                round == 0 ? 0.05F : fminf(steps.of[clue] * (pull * last.of[clue] > 0 ? 1.2F : 0.5F), 0.5F);
            weights.of[clue] += copysignf(steps.of[clue], pull);
            last.of[clue] = pull;
        }
    }
    return weights;
}
