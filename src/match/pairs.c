#include "match/pairs.h"

static int compare_pairs(const void *a, const void *b) {
    const EntryPair *one = a;
    const EntryPair *other = b;
    if (one->left != other->left)
        return one->left < other->left ? -1 : 1;
    if (one->right != other->right)
        return one->right < other->right ? -1 : 1;
    return 0;
}

void pairs_sort(EntryPairList *pairs) {
    ARRAY_SORT(pairs, compare_pairs);
}

const EntryPair *pairs_find_left(const EntryPairList *pairs, uint32_t left) {
    size_t low = 0;
    size_t high = pairs->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (pairs->items[middle].left < left)
            low = middle + 1;
        else
            high = middle;
    }
    return low < pairs->count && pairs->items[low].left == left ? &pairs->items[low] : NULL;
}

bool pairs_contain(const EntryPairList *pairs, EntryPair pair) {
    return pairs->count > 0 && bsearch(&pair, pairs->items, pairs->count, sizeof pair, compare_pairs);
}
