/* pairs.c: the pairs that are known to be the same thing, or not. */
#include <stdlib.h>

#include "match/model.h"

static int compare_pairs(const void *a, const void *b) {
    const Pair *one = a, *other = b;
    return one->left != other->left ? (one->left > other->left) - (one->left < other->left)
                                    : (one->right > other->right) - (one->right < other->right);
}

void pairs_sort(Buffer *pairs) {
    if (pairs->length)
        qsort(pairs->data, pairs->length / sizeof(Pair), sizeof(Pair), compare_pairs);
}

const Pair *pairs_of(const Buffer *pairs, uint32_t left, size_t *count) {
    const Pair *all = (const Pair *)(void *)pairs->data;
    size_t total = pairs->length / sizeof *all, low = 0, high = total;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (all[middle].left < left)
            low = middle + 1;
        else
            high = middle;
    }
    for (*count = 0; low + *count < total && all[low + *count].left == left;)
        ++*count;
    return *count ? all + low : NULL;
}

bool pairs_hold(const Buffer *pairs, Pair pair) {
    return pairs->length &&
           bsearch(&pair, pairs->data, pairs->length / sizeof pair, sizeof pair, compare_pairs);
}
