#include "match/agreement.h"

enum { MAX_WORDS_IN_CONFLICT = 8 };

#define MAX_SIMILARITY_IN_CONFLICT 0.6F
#define CONTAINMENT_BONUS 0.2F

static bool has_word(const TokenizedText *text, uint32_t word) {
    for (uint32_t place = 0; place < text->count; place++)
        if (text->words[place] == word)
            return true;
    return false;
}

/* A number, or a letter that follows one. */
static bool is_code(const FieldPair *fields, const TokenizedText *text, uint32_t place) {
    WordKind kind = field_pair_word_kind(fields, text, place);
    if (kind == WORD_LETTER)
        return place > 0 && field_pair_word_kind(fields, text, place - 1) == WORD_NUMBER;
    return kind == WORD_NUMBER;
}

static bool has_code_that_other_lacks(const FieldPair *fields, const TokenizedText *text,
                                      const TokenizedText *other) {
    for (uint32_t place = 0; place < text->count; place++)
        if (is_code(fields, text, place) && !has_word(other, text->words[place]))
            return true;
    return false;
}

static bool codes_conflict(const FieldPair *fields, const TokenizedText *left, const TokenizedText *right) {
    if (left->count > MAX_WORDS_IN_CONFLICT || right->count > MAX_WORDS_IN_CONFLICT)
        return false;
    return has_code_that_other_lacks(fields, left, right) && has_code_that_other_lacks(fields, right, left);
}

static AgreementLevel level_of_similarity(float similarity) {
    static const float thresholds[] = {[AGREEMENT_SLIGHT] = 0.1F,
                                       [AGREEMENT_PARTIAL] = 0.28F,
                                       [AGREEMENT_STRONG] = 0.5F,
                                       [AGREEMENT_NEAR] = 0.75F};
    for (AgreementLevel level = AGREEMENT_NEAR; level > AGREEMENT_NONE; level--)
        if (similarity >= thresholds[level])
            return level;
    return AGREEMENT_NONE;
}

AgreementLevel agreement_level(const FieldPair *fields, const TrigramSet *left_trigrams,
                               const TokenizedText *left, const TokenizedText *right,
                               TrigramBitmap *scratch) {
    if (strcmp(left->normalised, right->normalised) == 0)
        return AGREEMENT_EXACT;
    bool is_parent_key = left->normalised[0] != ' ';
    if (is_parent_key)
        return AGREEMENT_NONE;
    float similarity = trigram_set_cosine(left_trigrams, right, scratch);
    if (similarity < MAX_SIMILARITY_IN_CONFLICT && codes_conflict(fields, left, right))
        return AGREEMENT_CONFLICT;
    if (strstr(left->normalised, right->normalised) || strstr(right->normalised, left->normalised))
        similarity += CONTAINMENT_BONUS;
    return level_of_similarity(similarity);
}
