/* suggestion.h: an entry of the right list that may be the same thing as some left entry. */
#pragma once

#include <stdint.h>

typedef struct {
    uint32_t right;
    float likelihood; /* from 0 to 1 */
    float score;      /* the log-odds of the pair, taken by itself */
} Suggestion;
