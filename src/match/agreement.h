/* agreement.h: how far two texts agree, on the coarse scale that secondary fields are judged by. */
#pragma once

#include "match/field_pair.h"
#include "match/trigrams.h"

typedef enum {
    AGREEMENT_CONFLICT, /* each has a code that the other lacks */
    AGREEMENT_NONE,
    AGREEMENT_SLIGHT,
    AGREEMENT_PARTIAL,
    AGREEMENT_STRONG,
    AGREEMENT_NEAR,
    AGREEMENT_EXACT,
    AGREEMENT_LEVELS,
    AGREEMENT_NOT_COMPARED = AGREEMENT_LEVELS,
} AgreementLevel;

/* `left_trigrams` are those of `left`. `scratch` is as for trigram_set_cosine. */
AgreementLevel agreement_level(const FieldPair *fields, const TrigramSet *left_trigrams,
                               const TokenizedText *left, const TokenizedText *right, TrigramBitmap *scratch);
