#include "match/field_pair.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "match/trigrams.h"

/* A short list says little of how rare a word is, so it counts as this much longer. */
#define UNSEEN_ENTRIES 30.0F

/* How many observations each prior is worth. */
#define CLASS_PRIOR_STRENGTH 20.0F
#define WORD_PRIOR_STRENGTH 2.0F
#define FREQUENCY_PRIOR_STRENGTH 6.0F

#define BRACKETED_DISCOUNT 0.6F
#define FREQUENCY_TOLERANCE 1.5F /* a word may be this much commoner on one side, by chance */

/* The left list may repeat each thing many times, so its entries count as if it were no longer than the
 * right. */
static float idf_of(const FieldPair *fields, uint32_t left_frequency, uint32_t right_frequency) {
    float left_size = (float)fields->columns[SIDE_LEFT]->text_count;
    float right_size = (float)fields->columns[SIDE_RIGHT]->text_count;
    float left_share = left_size > right_size ? right_size / left_size : 1;
    float size = left_size * left_share + right_size + UNSEEN_ENTRIES;
    float frequency = (float)left_frequency * left_share + (float)right_frequency;
    return logf(size / fmaxf(frequency, 2));
}

FieldPair field_pair_new(const Corpus *corpus, uint32_t left_column, uint32_t right_column) {
    const CorpusColumn *left = &corpus->sides[SIDE_LEFT].columns[left_column];
    const CorpusColumn *right = &corpus->sides[SIDE_RIGHT].columns[right_column];
    FieldPair fields = {.lexicon = &corpus->lexicon, .columns = {left, right}};
    fields.max_idf = idf_of(&fields, 1, 1);
    fields.squared_trigram_weights = memory_zeroed(TRIGRAM_BUCKETS * sizeof(float));
    for (size_t trigram = 0; trigram < TRIGRAM_BUCKETS; trigram++) {
        uint32_t on_left = left->trigram_frequencies[trigram];
        uint32_t on_right = right->trigram_frequencies[trigram];
        float weight = on_left + on_right > 0 ? 1 + idf_of(&fields, on_left, on_right) : 0;
        fields.squared_trigram_weights[trigram] = weight * weight;
    }
    return fields;
}

void field_pair_free(FieldPair *fields) {
    free(fields->squared_trigram_weights);
    free(fields->word_statistics[SIDE_LEFT]);
    free(fields->word_statistics[SIDE_RIGHT]);
    ARRAY_FREE(&fields->synonyms);
    *fields = (FieldPair){0};
}

static WordPosition word_position(const TokenizedText *text, uint32_t place) {
    if ((text->bracketed >> place) & 1)
        return WORD_BRACKETED;
    if (place == 0)
        return WORD_FIRST;
    return place + 1 == text->count ? WORD_LAST : WORD_INSIDE;
}

size_t field_pair_word_class(const FieldPair *fields, const TokenizedText *text, uint32_t place) {
    return (size_t)word_position(text, place) * WORD_KINDS + field_pair_word_kind(fields, text, place);
}

static float smoothed_rate(WordStatistics statistics, float prior, float prior_strength) {
    return (statistics.agreed + prior * prior_strength) / (statistics.seen + prior_strength);
}

static float prior_of_class(size_t class) {
    static const float by_kind[WORD_KINDS] = {
        [WORD_OF_LETTERS] = 0.75F, [WORD_NUMBER] = 0.9F, [WORD_LETTER] = 0.8F};
    float prior = by_kind[class % WORD_KINDS];
    return class / WORD_KINDS == WORD_BRACKETED ? prior * BRACKETED_DISCOUNT : prior;
}

/* A word that is far commoner on its own side, as a prefix is, cannot often agree. */
static float rate_allowed_by_frequencies(const FieldPair *fields, Side side, uint32_t word) {
    const CorpusColumn *own = fields->columns[side];
    const CorpusColumn *other = fields->columns[side_opposite(side)];
    float own_frequency = (float)own->word_frequencies[word];
    float expected = own_frequency * (float)other->text_count / (float)own->text_count;
    float seen = fmaxf(fminf(expected, own_frequency) - 1, 0);
    float rate = fminf(1, FREQUENCY_TOLERANCE * (float)other->word_frequencies[word] / expected);
    return smoothed_rate((WordStatistics){seen, seen * rate}, 1, FREQUENCY_PRIOR_STRENGTH);
}

WordWeight field_pair_word_weight(const FieldPair *fields, Side side, const TokenizedText *text,
                                  uint32_t place) {
    uint32_t word = text->words[place];
    size_t class = field_pair_word_class(fields, text, place);
    float rate =
        smoothed_rate(fields->class_statistics[side][class], prior_of_class(class), CLASS_PRIOR_STRENGTH);
    rate *= rate_allowed_by_frequencies(fields, side, word);
    if (fields->word_statistics[side])
        rate = smoothed_rate(fields->word_statistics[side][word], rate, WORD_PRIOR_STRENGTH);
    return (WordWeight){
        .idf = idf_of(fields, fields->columns[SIDE_LEFT]->word_frequencies[word],
                      fields->columns[SIDE_RIGHT]->word_frequencies[word]),
        .agreement_rate = rate,
        .is_out_of_vocabulary = fields->columns[side_opposite(side)]->word_frequencies[word] == 0,
    };
}

const Synonym *field_pair_synonyms(const FieldPair *fields, uint32_t left_word, size_t *count) {
    const SynonymList *synonyms = &fields->synonyms;
    size_t first = 0;
    size_t high = synonyms->count;
    while (first < high) {
        size_t middle = (first + high) / 2;
        if (synonyms->items[middle].left < left_word)
            first = middle + 1;
        else
            high = middle;
    }
    size_t end = first;
    while (end < synonyms->count && synonyms->items[end].left == left_word)
        end++;
    *count = end - first;
    return *count > 0 ? &synonyms->items[first] : NULL;
}
