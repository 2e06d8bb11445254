/* field_pair.h: a column of the left list that is compared with one of the right, and the weights of its
 * words. */
#pragma once

#include "match/corpus.h"

typedef struct {
    float idf;            /* inverse document frequency: the logarithm of how few entries have it */
    float agreement_rate; /* in pairs that match, how often the other text has it too: its m-probability */
    bool is_out_of_vocabulary; /* the other list never has it */
} WordWeight;

/* In pairs that match: how often a word was seen, and how often the other text had it too. */
typedef struct {
    float seen, agreed;
} WordStatistics;

/* Words behave differently by their kind, and by where in a text they stand. A class is one of each. */
typedef enum { WORD_INSIDE, WORD_FIRST, WORD_LAST, WORD_BRACKETED, WORD_POSITIONS } WordPosition;
enum { WORD_CLASSES = WORD_POSITIONS * WORD_KINDS };

/* The left word stands for the right one. */
typedef struct {
    uint32_t left, right;
    float strength;
} Synonym;

typedef ARRAY_OF(Synonym) SynonymList;

typedef struct {
    const Lexicon *lexicon;
    const CorpusColumn *columns[2];
    float *squared_trigram_weights;
    float max_idf; /* that of a word which one entry on each side has */

    /* word_statistics.c learns these. */
    WordStatistics class_statistics[2][WORD_CLASSES];
    WordStatistics *word_statistics[2]; /* by word; or NULL */
    SynonymList synonyms;               /* by their left words, and then the strongest first */
} FieldPair;

/* Both columns must have some text, and their frequencies must have been counted. */
FieldPair field_pair_new(const Corpus *corpus, uint32_t left_column, uint32_t right_column);
void field_pair_free(FieldPair *fields);

/* NULL if the entry has no text there. */
static inline const TokenizedText *field_pair_text(const FieldPair *fields, Side side, uint32_t entry) {
    return column_text(fields->columns[side], entry);
}

static inline bool field_pair_equal(const FieldPair *one, const FieldPair *other) {
    return one->columns[SIDE_LEFT] == other->columns[SIDE_LEFT] &&
           one->columns[SIDE_RIGHT] == other->columns[SIDE_RIGHT];
}

static inline WordKind field_pair_word_kind(const FieldPair *fields, const TokenizedText *text,
                                            uint32_t place) {
    return word_kind(lexicon_text(fields->lexicon, text->words[place]));
}

size_t field_pair_word_class(const FieldPair *fields, const TokenizedText *text, uint32_t place);
WordWeight field_pair_word_weight(const FieldPair *fields, Side side, const TokenizedText *text,
                                  uint32_t place);

/* The synonyms of a left word, the strongest first; or NULL. */
const Synonym *field_pair_synonyms(const FieldPair *fields, uint32_t left_word, size_t *count);
