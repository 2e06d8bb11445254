#include "match/secondary_fields.h"

#include <math.h>

enum { MAX_EXAMPLES = 600, NEGATIVES_TRIED = 3 };

#define MIN_DIVERGENCE 0.04F
#define MAX_AGREEMENT_WEIGHT 7.0F
#define SMOOTHING 0.3F

/* Fields are seldom independent, so each after the first counts for less, as does one that shares a column
 * with the primary. */
#define DISCOUNT_PER_FIELD 0.3F
#define SHARED_COLUMN_DISCOUNT 0.5F
#define PARENT_FACTOR 2.0F

/* What it takes for agreement in a field to make an entry a candidate. */
#define MIN_WEIGHT_TO_SEARCH 2.5F
#define MIN_DIVERGENCE_TO_SEARCH 1.0F

typedef struct {
    float by_level[AGREEMENT_LEVELS];
    float total;
} LevelHistogram;

/* How often each level came up. */
typedef struct {
    LevelHistogram matches, non_matches;
} LevelCounts;

static void count_pair(LevelHistogram *histogram, const FieldPair *fields, const TrainingExample *example,
                       uint32_t right, MatchScratch *scratch) {
    const TokenizedText *left_text = field_pair_text(fields, SIDE_LEFT, example->pair.left);
    const TokenizedText *right_text = field_pair_text(fields, SIDE_RIGHT, right);
    if (!right_text)
        return;
    AgreementLevel level =
        agreement_level(fields, &scratch->secondary_trigrams[0], left_text, right_text, &scratch->bitmap);
    histogram->by_level[level] += example->confidence;
    histogram->total += example->confidence;
}

static void count_example(LevelCounts *counts, const FieldPair *fields, const TrainingExample *example,
                          MatchScratch *scratch) {
    const TokenizedText *left = field_pair_text(fields, SIDE_LEFT, example->pair.left);
    if (!left)
        return;
    trigram_set_fill(&scratch->secondary_trigrams[0], fields->squared_trigram_weights, left, WORDS_JOINED);
    count_pair(&counts->matches, fields, example, example->pair.right, scratch);
    for (size_t i = 0; i < example->negative_count && i < NEGATIVES_TRIED; i++)
        count_pair(&counts->non_matches, fields, example, example->negatives[i].right, scratch);
}

/* Before anything is seen, linked parents tell much, and fields with one title tell something. */
static LevelCounts prior_counts(const Matcher *matcher, const FieldPair *fields) {
    static const LevelCounts of_parents = {
        .matches = {{[AGREEMENT_NONE] = 0.1F, [AGREEMENT_EXACT] = 9.9F}, .total = 10},
        .non_matches = {{[AGREEMENT_NONE] = 9.5F, [AGREEMENT_EXACT] = 0.5F}, .total = 10},
    };
    static const LevelCounts of_same_title = {
        .matches = {{0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.2F, 0.8F}, .total = 1.5F},
        .non_matches = {{0.5F, 0.5F, 0.2F, 0.1F, 0.1F, 0.05F, 0.05F}, .total = 1.5F},
    };
    if (matcher_is_parent_field(matcher, fields))
        return of_parents;
    if (strcmp(fields->columns[SIDE_LEFT]->title, fields->columns[SIDE_RIGHT]->title) == 0)
        return of_same_title;
    return (LevelCounts){0};
}

static float sample_size(const LevelCounts *counts) {
    return fminf(counts->matches.total, counts->non_matches.total);
}

/* A level that has seldom come up is drawn towards a weight of 0, and closer agreement never weighs less. */
static void set_agreement_weights(SecondaryFields *secondary, const LevelCounts *counts) {
    if (sample_size(counts) <= 0)
        return;
    float smoothing = SMOOTHING / (sample_size(counts) + 1);
    for (AgreementLevel level = 0; level < AGREEMENT_LEVELS; level++) {
        float m = counts->matches.by_level[level] / counts->matches.total;
        float u = counts->non_matches.by_level[level] / counts->non_matches.total;
        float weight = logf((m + smoothing) / (u + smoothing));
        weight = fmaxf(-MAX_AGREEMENT_WEIGHT, fminf(weight, MAX_AGREEMENT_WEIGHT));
        if (level > AGREEMENT_NONE)
            weight = fmaxf(weight, secondary->agreement_weights[level - 1]);
        secondary->agreement_weights[level] = weight;
        secondary->divergence += (m - u) * weight;
    }
}

static SecondaryFields estimate_weights(Matcher *matcher, const TrainingSet *training, uint32_t left_column,
                                        uint32_t right_column) {
    SecondaryFields secondary = {.fields = field_pair_new(&matcher->corpus, left_column, right_column)};
    LevelCounts counts = prior_counts(matcher, &secondary.fields);
    bool has_prior = counts.matches.total > 0;
    size_t step = training->count / MAX_EXAMPLES + 1;
    for (size_t i = 0; i < training->count; i += step)
        count_example(&counts, &secondary.fields, &training->examples[i], matcher->scratches);
    set_agreement_weights(&secondary, &counts);
    if (!has_prior) {
        float divergence_by_chance = 2 * AGREEMENT_LEVELS / (sample_size(&counts) + 1);
        secondary.divergence -= divergence_by_chance;
    }
    return secondary;
}

static int compare_most_telling_first(const void *a, const void *b) {
    const SecondaryFields *one = a;
    const SecondaryFields *other = b;
    if (one->divergence != other->divergence)
        return one->divergence > other->divergence ? -1 : 1;
    return memcmp(one->fields.columns, other->fields.columns, sizeof one->fields.columns);
}

static bool share_a_column(const FieldPair *one, const FieldPair *other) {
    return one->columns[SIDE_LEFT] == other->columns[SIDE_LEFT] ||
           one->columns[SIDE_RIGHT] == other->columns[SIDE_RIGHT];
}

static bool has_room_for(const Matcher *matcher, const FieldPair *fields) {
    for (size_t i = 0; i < matcher->secondary_count; i++)
        if (share_a_column(&matcher->secondaries[i].fields, fields))
            return false;
    return matcher->secondary_count < MAX_SECONDARY_FIELDS;
}

static float weight_factor(const Matcher *matcher, const FieldPair *fields) {
    if (matcher_is_parent_field(matcher, fields))
        return PARENT_FACTOR;
    float factor = share_a_column(&matcher->primaries[0].fields, fields) ? SHARED_COLUMN_DISCOUNT : 1;
    return factor / (1 + DISCOUNT_PER_FIELD * (float)matcher->secondary_count);
}

static void add_secondary(Matcher *matcher, SecondaryFields *secondary) {
    float factor = weight_factor(matcher, &secondary->fields);
    for (AgreementLevel level = 0; level < AGREEMENT_LEVELS; level++)
        secondary->agreement_weights[level] *= factor;
    if (secondary->agreement_weights[AGREEMENT_EXACT] >= MIN_WEIGHT_TO_SEARCH &&
        secondary->divergence > MIN_DIVERGENCE_TO_SEARCH)
        secondary->word_index =
            inverted_index_build(&matcher->corpus, secondary->fields.columns[SIDE_RIGHT], INDEX_OF_WORDS);
    matcher->secondaries[matcher->secondary_count++] = *secondary;
}

static bool may_be_secondary(const Matcher *matcher, uint32_t left_column, uint32_t right_column) {
    const CorpusColumn *left = &matcher->corpus.sides[SIDE_LEFT].columns[left_column];
    const CorpusColumn *right = &matcher->corpus.sides[SIDE_RIGHT].columns[right_column];
    if (left->text_count == 0 || right->text_count == 0)
        return false;
    if ((left_column == COLUMN_PARENT) != (right_column == COLUMN_PARENT))
        return false;
    const FieldPair *primary = &matcher->primaries[0].fields;
    return left != primary->columns[SIDE_LEFT] || right != primary->columns[SIDE_RIGHT];
}

void secondary_fields_learn(Matcher *matcher, const TrainingSet *training) {
    secondary_fields_free(matcher);
    ARRAY_OF(SecondaryFields) telling = {0};
    for (uint32_t left = 0; left < matcher->corpus.sides[SIDE_LEFT].column_count; left++) {
        for (uint32_t right = 0; right < matcher->corpus.sides[SIDE_RIGHT].column_count; right++) {
            if (!may_be_secondary(matcher, left, right))
                continue;
            SecondaryFields secondary = estimate_weights(matcher, training, left, right);
            if (secondary.divergence >= MIN_DIVERGENCE)
                ARRAY_ADD(&telling, secondary);
            else
                field_pair_free(&secondary.fields);
        }
    }
    ARRAY_SORT(&telling, compare_most_telling_first);
    for (size_t i = 0; i < telling.count; i++) {
        SecondaryFields *secondary = &telling.items[i];
        if (has_room_for(matcher, &secondary->fields))
            add_secondary(matcher, secondary);
        else
            field_pair_free(&secondary->fields);
    }
    ARRAY_FREE(&telling);
}

void secondary_fields_free(Matcher *matcher) {
    for (size_t i = 0; i < matcher->secondary_count; i++) {
        field_pair_free(&matcher->secondaries[i].fields);
        inverted_index_free(&matcher->secondaries[i].word_index);
    }
    matcher->secondary_count = 0;
}
