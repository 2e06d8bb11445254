/* A conditional logit: each linked entry chooses among its candidates and "no match". It is also shown
 * without its match, when "no match" is the right choice; that is what calibrates the likelihoods. */
#include "match/calibration.h"

#include <math.h>

enum { ITERATIONS = 200 };

#define WEIGHT_WITHOUT_MATCH 0.4F /* as the default weights were fitted */
#define REGULARISATION 1.5F       /* how strongly a weight is drawn to its default */
#define REGULARISATION_OF_SECONDARY_FIELDS 15.0F
#define MAX_EXPONENT 60.0F

#define FIRST_STEP 0.05F
#define MAX_STEP 0.5F
#define STEP_GROWTH 1.2F
#define STEP_SHRINKAGE 0.5F

static float odds_of(const ScoredCandidate *candidate, const FeatureVector *weights) {
    return expf(fminf(features_score(&candidate->features, weights), MAX_EXPONENT));
}

/* Adds the gradient of one choice's log-likelihood. `chosen` is NULL for "no match". */
static void add_gradient(const TrainingExample *example, const ScoredCandidate *chosen, float importance,
                         const FeatureVector *weights, FeatureVector *gradient) {
    float chosen_odds = chosen ? odds_of(chosen, weights) : 0;
    float total = 1 + chosen_odds;
    float odds[MAX_NEGATIVES];
    for (size_t i = 0; i < example->negative_count; i++) {
        odds[i] = odds_of(&example->negatives[i], weights);
        total += odds[i];
    }
    for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
        float slope = chosen ? chosen->features.values[feature] * (1 - chosen_odds / total) : 0;
        for (size_t i = 0; i < example->negative_count; i++)
            slope -= example->negatives[i].features.values[feature] * odds[i] / total;
        gradient->values[feature] += importance * slope;
    }
}

static FeatureVector regularised_gradient(const TrainingSet *training, const FeatureVector *weights) {
    FeatureVector gradient = {0};
    for (size_t i = 0; i < training->count && training->examples[i].is_linked; i++) {
        const TrainingExample *example = &training->examples[i];
        add_gradient(example, &example->positive, 1, weights, &gradient);
        add_gradient(example, NULL, WEIGHT_WITHOUT_MATCH, weights, &gradient);
    }
    for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
        float strength =
            feature == FEATURE_SECONDARY_FIELDS ? REGULARISATION_OF_SECONDARY_FIELDS : REGULARISATION;
        gradient.values[feature] -=
            strength * (weights->values[feature] - default_feature_weights.values[feature]);
    }
    return gradient;
}

/* By Rprop: each weight moves by a step of its own, which grows while its gradient keeps its sign. */
FeatureVector calibrate_weights(const TrainingSet *training) {
    FeatureVector weights = default_feature_weights;
    if (training->count == 0 || !training->examples[0].is_linked)
        return weights;
    float steps[FEATURE_COUNT] = {0};
    FeatureVector previous = {0};
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        FeatureVector gradient = regularised_gradient(training, &weights);
        for (Feature feature = 0; feature < FEATURE_COUNT; feature++) {
            bool keeps_sign = gradient.values[feature] * previous.values[feature] > 0;
            float factor = keeps_sign ? STEP_GROWTH : STEP_SHRINKAGE;
            steps[feature] = iteration == 0 ? FIRST_STEP : fminf(steps[feature] * factor, MAX_STEP);
            weights.values[feature] += copysignf(steps[feature], gradient.values[feature]);
        }
        previous = gradient;
    }
    return weights;
}
