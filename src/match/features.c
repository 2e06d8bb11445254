#include "match/features.h"

#include <math.h>

/* A word that agrees less often than this is a prefix, a suffix or a remark, and does not matter. */
#define MIN_SIGNIFICANT_RATE 0.35F

#define MIN_RATE_OF_ALIGNED_WORD 0.5F
#define MIN_CONTAINED_STRENGTH 0.75F
#define JUST_OVER_ONE 1.02F /* keeps the surprisal finite for a word that always agrees */
#define JUST_OVER_ZERO 1e-3F

float features_score(const FeatureVector *features, const FeatureVector *weights) {
    float score = 0;
    for (Feature feature = 0; feature < FEATURE_COUNT; feature++)
        score += features->values[feature] * weights->values[feature];
    return score;
}

void comparator_set_left(TextComparator *comparator, const FieldPair *fields, const TokenizedText *left) {
    comparator->fields = fields;
    comparator->left = left;
    for (uint32_t place = 0; place < left->count; place++)
        comparator->left_weights[place] = field_pair_word_weight(fields, SIDE_LEFT, left, place);
    trigram_set_fill(&comparator->trigrams, fields->squared_trigram_weights, left, WORDS_APART);
    trigram_set_fill(&comparator->joined_trigrams, fields->squared_trigram_weights, left, WORDS_JOINED);
}

static WordKind kind_at(const TextComparator *comparator, Side side, uint32_t place) {
    return field_pair_word_kind(comparator->fields, comparator->alignment.texts[side], place);
}

static bool is_number(const TextComparator *comparator, Side side, uint32_t place) {
    return kind_at(comparator, side, place) == WORD_NUMBER;
}

/* A letter is a code only beside a number, as in P-101A. */
static bool is_code(const TextComparator *comparator, Side side, uint32_t place) {
    WordKind kind = kind_at(comparator, side, place);
    if (kind != WORD_LETTER)
        return kind == WORD_NUMBER;
    if (place > 0 && is_number(comparator, side, place - 1))
        return true;
    return place + 1 < comparator->alignment.texts[side]->count && is_number(comparator, side, place + 1);
}

static bool is_contained_in_other(const Alignment *alignment, Side side, const WordWeight *weights) {
    const int *partners_of_other = alignment->partners[side_opposite(side)];
    int last_partner = NO_PARTNER;
    uint32_t last_place = 0;
    for (uint32_t place = 0; place < alignment->texts[side]->count; place++) {
        if (alignment->strengths[side][place] < MIN_CONTAINED_STRENGTH) {
            if (weights[place].agreement_rate < MIN_SIGNIFICANT_RATE)
                continue;
            return false;
        }
        int partner = alignment->partners[side][place];
        bool follows = last_partner == NO_PARTNER || partner == last_partner || partner == last_partner + 1 ||
                       (partner > last_partner && partners_of_other[partner - 1] == (int)last_place);
        if (!follows)
            return false;
        last_partner = partner;
        last_place = place;
    }
    return last_partner != NO_PARTNER;
}

static float surprisal_of_missing(WordWeight weight, float strength) {
    if (strength == 1)
        return 0;
    return fmaxf((1 - strength) * -logf(JUST_OVER_ONE - weight.agreement_rate), 0);
}

static void set_features_of_side(const TextComparator *comparator, Side side, const WordWeight *weights,
                                 float *features) {
    const Alignment *alignment = &comparator->alignment;
    float total = JUST_OVER_ZERO;
    float covered = 0;
    float missing_codes = 0;
    float missing_words = 0;
    float missing_unknown = 0;
    for (uint32_t place = 0; place < alignment->texts[side]->count; place++) {
        WordWeight word = weights[place];
        float strength = alignment->strengths[side][place];
        float rate =
            strength > 0 ? fmaxf(word.agreement_rate, MIN_RATE_OF_ALIGNED_WORD) : word.agreement_rate;
        float weight = word.idf * rate;
        total += weight;
        covered += weight * strength;

        float surprisal = surprisal_of_missing(word, strength);
        if (is_code(comparator, side, place))
            missing_codes += surprisal;
        else if (word.is_out_of_vocabulary)
            missing_unknown += surprisal * word.idf / comparator->fields->max_idf;
        else
            missing_words += surprisal * word.idf / comparator->fields->max_idf;
    }
    features[FEATURE_COVERAGE_LEFT + side] = covered / total;
    features[FEATURE_MISSING_CODES_LEFT + side] = log1pf(missing_codes);
    features[FEATURE_MISSING_WORDS_LEFT + side] = log1pf(missing_words);
    features[FEATURE_MISSING_UNKNOWN_LEFT + side] = log1pf(missing_unknown);
    features[FEATURE_CONTAINED_LEFT + side] = is_contained_in_other(alignment, side, weights) ? 1 : 0;
}

static void set_features_of_shared_words(const TextComparator *comparator, const WordWeight *right_weights,
                                         float *features) {
    const Alignment *alignment = &comparator->alignment;
    const int *partners = alignment->partners[SIDE_RIGHT];
    float sum = 0;
    float highest = 0;
    for (uint32_t place = 0; place < alignment->texts[SIDE_RIGHT]->count; place++) {
        float strength = alignment->strengths[SIDE_RIGHT][place];
        if (partners[place] == NO_PARTNER)
            continue;
        /* The words that an acronym stands for count as one. */
        if (place > 0 && partners[place] == partners[place - 1] && strength < NEARLY_EQUAL_STRENGTH)
            continue;
        float idf =
            strength * fminf(right_weights[place].idf, comparator->left_weights[partners[place]].idf + 1);
        sum += idf;
        highest = fmaxf(highest, idf);
    }
    features[FEATURE_SHARED_IDF] = log1pf(sum / comparator->fields->max_idf);
    features[FEATURE_MAX_SHARED_IDF] = highest / comparator->fields->max_idf;
    features[FEATURE_SAME_START] = partners[0] == 0 ? 1 : 0;
}

static void set_features_of_substitutions(TextComparator *comparator, const WordWeight *right_weights,
                                          float *features) {
    const Alignment *alignment = &comparator->alignment;
    comparator->conflicting_codes[SIDE_LEFT] = NO_PARTNER;
    comparator->conflicting_codes[SIDE_RIGHT] = NO_PARTNER;
    for (uint32_t left = 0; left < comparator->left->count; left++) {
        if (alignment->partners[SIDE_LEFT][left] != NO_PARTNER)
            continue;
        for (uint32_t right = 0; right < alignment->texts[SIDE_RIGHT]->count; right++) {
            if (!alignment_is_substitution(alignment, left, right) ||
                is_number(comparator, SIDE_LEFT, left) != is_number(comparator, SIDE_RIGHT, right))
                continue;
            bool are_codes = is_code(comparator, SIDE_LEFT, left) && is_code(comparator, SIDE_RIGHT, right);
            Feature feature = are_codes ? FEATURE_SUBSTITUTED_CODE : FEATURE_SUBSTITUTED_WORD;
            float weight =
                sqrtf(comparator->left_weights[left].agreement_rate * right_weights[right].agreement_rate);
            if (are_codes && weight > features[feature] && weight >= MIN_SIGNIFICANT_RATE) {
                comparator->conflicting_codes[SIDE_LEFT] = (int)left;
                comparator->conflicting_codes[SIDE_RIGHT] = (int)right;
            }
            features[feature] = fmaxf(features[feature], weight);
        }
    }
}

FeatureVector comparator_compare(TextComparator *comparator, const TokenizedText *right) {
    WordWeight right_weights[MAX_WORDS] = {0};
    for (uint32_t place = 0; place < right->count; place++)
        right_weights[place] = field_pair_word_weight(comparator->fields, SIDE_RIGHT, right, place);
    align_texts(comparator->fields, comparator->left, right, &comparator->alignment);

    FeatureVector vector = {{[FEATURE_BIAS] = 1}};
    float *features = vector.values;
    set_features_of_side(comparator, SIDE_LEFT, comparator->left_weights, features);
    set_features_of_side(comparator, SIDE_RIGHT, right_weights, features);
    set_features_of_shared_words(comparator, right_weights, features);
    set_features_of_substitutions(comparator, right_weights, features);

    float left_coverage = features[FEATURE_COVERAGE_LEFT];
    float right_coverage = features[FEATURE_COVERAGE_RIGHT];
    float cosine_apart = trigram_set_cosine(&comparator->trigrams, right, &comparator->scratch);
    float cosine_joined = trigram_set_cosine(&comparator->joined_trigrams, right, &comparator->scratch);
    features[FEATURE_TRIGRAM_COSINE] = (cosine_apart + cosine_joined) / 2 * (1 - right_coverage);
    features[FEATURE_CONTAINED_COVERAGE] = fmaxf(features[FEATURE_CONTAINED_RIGHT] * left_coverage,
                                                 features[FEATURE_CONTAINED_LEFT] * right_coverage);
    features[FEATURE_COVERAGE_PRODUCT] = left_coverage * right_coverage;
    features[FEATURE_EQUAL] = strcmp(comparator->left->normalised, right->normalised) == 0 ? 1 : 0;
    return vector;
}
