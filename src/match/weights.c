/* weights.c: what each clue is worth before any link is known. "tests/bench weights" fits them. */
#include "match/evidence.h"

const Evidence usual_weights = {{
    [CLUE_BIAS] = -5.66F,         [CLUE_GRAMS] = 1.55F,
    [CLUE_COVERED] = 0.00F,       [CLUE_COVERED_RIGHT] = 1.59F,
    [CLUE_BOTH_COVERED] = 0.70F,  [CLUE_SHARED] = 4.27F,
    [CLUE_RAREST] = 1.77F,        [CLUE_WHOLE] = 0.00F,
    [CLUE_WHOLE_RIGHT] = 1.17F,   [CLUE_WHOLE_AND_MOST] = 0.06F,
    [CLUE_EQUAL] = 0.00F,         [CLUE_SAME_START] = 0.58F,
    [CLUE_CODES_LOST] = 0.00F,    [CLUE_CODES_LOST_RIGHT] = -1.79F,
    [CLUE_WORDS_LOST] = -1.51F,   [CLUE_WORDS_LOST_RIGHT] = -0.67F,
    [CLUE_FOREIGN_LOST] = -0.30F, [CLUE_FOREIGN_LOST_RIGHT] = 0.00F,
    [CLUE_CODES_DIFFER] = -3.22F, [CLUE_WORDS_DIFFER] = -1.62F,
    [CLUE_SUPPORT] = 0.84F,
}};
