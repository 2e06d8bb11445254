#include "match/word_statistics.h"

#include <math.h>

#include "base/memory.h"

/* A pair that the matcher chose is more alike than most true ones, so what it shows of whole classes counts
 * for less. */
#define UNLINKED_CLASS_DISCOUNT 0.25F

/* What it takes for a substitution to become a synonym: how often it is seen, and in what share of the left
 * word's examples. */
#define MIN_SYNONYM_COUNT 1.9F
#define MIN_SYNONYM_SHARE 0.2F
#define ALWAYS_ENOUGH_SHARE 0.9F

enum {
    MAX_WORD_PAIRS_OF_SHORT_TEXTS = 64,
    COMMON_WORD_FREQUENCY = 20,
    MIN_LEARNT_FREQUENCY = 3, /* a pair teaches nothing about a word that hardly any other entry has */
};

/* Returns false if either entry has no text. */
static bool align_example(const FieldPair *fields, const TrainingExample *example, Alignment *alignment) {
    const TokenizedText *left = field_pair_text(fields, SIDE_LEFT, example->pair.left);
    const TokenizedText *right = field_pair_text(fields, SIDE_RIGHT, example->pair.right);
    if (!left || !right)
        return false;
    align_texts(fields, left, right, alignment);
    return true;
}

/* How many observations the example counts as. */
static float example_weight(const TrainingExample *example) {
    return example->is_linked ? 1 : example->confidence / 2;
}

static int compare_by_words(const void *a, const void *b) {
    const Synonym *one = a;
    const Synonym *other = b;
    if (one->left != other->left)
        return one->left < other->left ? -1 : 1;
    if (one->right != other->right)
        return one->right < other->right ? -1 : 1;
    return 0;
}

static int compare_strongest_first(const void *a, const void *b) {
    const Synonym *one = a;
    const Synonym *other = b;
    if (one->left != other->left || one->strength == other->strength)
        return compare_by_words(a, b);
    return one->strength > other->strength ? -1 : 1;
}

/* Only links can teach that one number stands for another, or a word for one in another place. */
static bool may_be_synonyms(const FieldPair *fields, const TrainingExample *example,
                            const Alignment *alignment, uint32_t left, uint32_t right) {
    const TokenizedText *const *texts = alignment->texts;
    bool correspond = alignment_is_substitution(alignment, left, right) ||
                      alignment->partners[SIDE_LEFT][left] == (int)right;
    if (!example->is_linked)
        return correspond && field_pair_word_kind(fields, texts[SIDE_LEFT], left) != WORD_NUMBER &&
               field_pair_word_kind(fields, texts[SIDE_RIGHT], right) != WORD_NUMBER;
    bool are_unaligned = alignment->partners[SIDE_LEFT][left] == NO_PARTNER &&
                         alignment->partners[SIDE_RIGHT][right] == NO_PARTNER;
    bool are_short = texts[SIDE_LEFT]->count * texts[SIDE_RIGHT]->count <= MAX_WORD_PAIRS_OF_SHORT_TEXTS;
    return correspond || (are_unaligned && are_short);
}

/* A substitution is kept as a Synonym whose strength is how often it was seen. */
static void collect_substitutions(const FieldPair *fields, const TrainingExample *example,
                                  const Alignment *alignment, SynonymList *substitutions) {
    const TokenizedText *const *texts = alignment->texts;
    for (uint32_t left = 0; left < texts[SIDE_LEFT]->count; left++) {
        if (alignment->strengths[SIDE_LEFT][left] >= NEARLY_EQUAL_STRENGTH)
            continue;
        for (uint32_t right = 0; right < texts[SIDE_RIGHT]->count; right++) {
            Synonym substitution = {texts[SIDE_LEFT]->words[left], texts[SIDE_RIGHT]->words[right],
                                    example_weight(example)};
            if (may_be_synonyms(fields, example, alignment, left, right))
                ARRAY_ADD(substitutions, substitution);
        }
    }
}

/* The right word must be far commoner with the left one than without it. */
static void add_synonym_if_frequent(FieldPair *fields, Synonym substitution, float left_word_count) {
    const CorpusColumn *right = fields->columns[SIDE_RIGHT];
    float count = substitution.strength;
    float share = fminf(count / left_word_count, 1);
    float share_by_chance = (float)right->word_frequencies[substitution.right] / (float)right->text_count;
    if (count < MIN_SYNONYM_COUNT || share < MIN_SYNONYM_SHARE ||
        share < fminf(2 * share_by_chance, ALWAYS_ENOUGH_SHARE))
        return;
    /* The strength nears 1 as the share does and the count grows. */
    float strength = (0.45F + 0.55F * share) * count / (count + 0.25F);
    ARRAY_ADD(&fields->synonyms, (Synonym){substitution.left, substitution.right, strength});
}

static void learn_synonyms(FieldPair *fields, const TrainingSet *training) {
    SynonymList substitutions = {0};
    float *left_word_counts = memory_zeroed(fields->lexicon->count * sizeof *left_word_counts);
    fields->synonyms.count = 0;
    for (size_t i = 0; i < training->count; i++) {
        const TrainingExample *example = &training->examples[i];
        Alignment alignment;
        if (!align_example(fields, example, &alignment))
            continue;
        const TokenizedText *left = alignment.texts[SIDE_LEFT];
        for (uint32_t place = 0; place < left->count; place++)
            left_word_counts[left->words[place]] += example_weight(example);
        collect_substitutions(fields, example, &alignment, &substitutions);
    }

    ARRAY_SORT(&substitutions, compare_by_words);
    for (size_t i = 0; i < substitutions.count; i++) {
        Synonym *current = &substitutions.items[i];
        bool is_repeated = i + 1 < substitutions.count && compare_by_words(current, current + 1) == 0;
        if (is_repeated)
            current[1].strength += current->strength;
        else
            add_synonym_if_frequent(fields, *current, left_word_counts[current->left]);
    }
    ARRAY_SORT(&fields->synonyms, compare_strongest_first);
    free(left_word_counts);
    ARRAY_FREE(&substitutions);
}

static void add_observation(WordStatistics *statistics, float weight, float strength) {
    statistics->seen += weight;
    statistics->agreed += weight * strength;
}

/* A class is there for the rare words. The common ones have statistics of their own, so they have little say
 * in it. */
static void observe_words(FieldPair *fields, Side side, const TrainingExample *example,
                          const Alignment *alignment) {
    const TokenizedText *text = alignment->texts[side];
    float class_weight = example->is_linked ? 1 : example->confidence * UNLINKED_CLASS_DISCOUNT;
    for (uint32_t place = 0; place < text->count; place++) {
        uint32_t word = text->words[place];
        uint32_t frequency = fields->columns[side]->word_frequencies[word];
        float strength = alignment->strengths[side][place];
        size_t class = field_pair_word_class(fields, text, place);
        add_observation(&fields->class_statistics[side][class],
                        class_weight * fminf(1, COMMON_WORD_FREQUENCY / (float)frequency), strength);
        if (frequency >= MIN_LEARNT_FREQUENCY)
            add_observation(&fields->word_statistics[side][word], example_weight(example), strength);
    }
}

void word_statistics_learn(FieldPair *fields, const TrainingSet *training) {
    learn_synonyms(fields, training);
    memset(fields->class_statistics, 0, sizeof fields->class_statistics);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        free(fields->word_statistics[side]);
        fields->word_statistics[side] = memory_zeroed(fields->lexicon->count * sizeof(WordStatistics));
    }
    for (size_t i = 0; i < training->count; i++) {
        const TrainingExample *example = &training->examples[i];
        Alignment alignment;
        if (!align_example(fields, example, &alignment))
            continue;
        observe_words(fields, SIDE_LEFT, example, &alignment);
        observe_words(fields, SIDE_RIGHT, example, &alignment);
    }
}
