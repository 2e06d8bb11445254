/* pairs.h: lists of pairs of entries, such as those that are known to be the same thing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/array.h"

#define NO_ENTRY UINT32_MAX

typedef struct {
    uint32_t left, right;
} EntryPair;

typedef ARRAY_OF(EntryPair) EntryPairList;

void pairs_sort(EntryPairList *pairs);

/* These need a sorted list. The first gives the left entry's first pair, or NULL. */
const EntryPair *pairs_find_left(const EntryPairList *pairs, uint32_t left);
bool pairs_contain(const EntryPairList *pairs, EntryPair pair);
