/* weights.c: what each clue is worth before any link is known. "tests/bench weights" fits them. */
#include "match/evidence.h"

const Evidence usual_weights = {{
    [CLUE_BIAS] = -5.99F,         [CLUE_GRAMS] = 1.47F,
    [CLUE_COVERED] = 0.00F,       [CLUE_COVERED_RIGHT] = 1.70F,
    [CLUE_BOTH_COVERED] = 0.50F,  [CLUE_SHARED] = 4.24F,
    [CLUE_RAREST] = 2.08F,        [CLUE_WHOLE] = 0.00F,
    [CLUE_WHOLE_RIGHT] = 1.19F,   [CLUE_WHOLE_AND_MOST] = 0.32F,
    [CLUE_EQUAL] = 0.00F,         [CLUE_SAME_START] = 0.56F,
    [CLUE_CODES_LOST] = 0.00F,    [CLUE_CODES_LOST_RIGHT] = -1.72F,
    [CLUE_WORDS_LOST] = -1.55F,   [CLUE_WORDS_LOST_RIGHT] = -0.65F,
    [CLUE_FOREIGN_LOST] = -0.31F, [CLUE_FOREIGN_LOST_RIGHT] = 0.00F,
    [CLUE_CODES_DIFFER] = -3.18F, [CLUE_WORDS_DIFFER] = -1.49F,
    [CLUE_SUPPORT] = 0.84F,
}};
