#include "match/assignment.h"

#include "base/memory.h"

static int compare_suggestions(const void *a, const void *b) {
    const Suggestion *one = a;
    const Suggestion *other = b;
    if (one->likelihood != other->likelihood)
        return one->likelihood > other->likelihood ? -1 : 1;
    if (one->right != other->right)
        return one->right < other->right ? -1 : 1;
    return 0;
}

void suggestions_sort_by_likelihood(Matcher *matcher) {
    for (uint32_t left = 0; left < matcher_entry_count(matcher, SIDE_LEFT); left++)
        qsort(matcher_suggestion_slots(matcher, left), matcher->suggestion_counts[left], sizeof(Suggestion),
              compare_suggestions);
}

typedef struct {
    Suggestion suggestion;
    uint32_t left;
} SuggestedPair;

static int compare_suggested_pairs(const void *a, const void *b) {
    const SuggestedPair *one = a;
    const SuggestedPair *other = b;
    int order = compare_suggestions(&one->suggestion, &other->suggestion);
    if (order != 0 || one->left == other->left)
        return order;
    return one->left < other->left ? -1 : 1;
}

/* Returns for each right entry the left one that gets it, or NO_ENTRY. The caller frees it. */
static uint32_t *assign_greedily(const Matcher *matcher) {
    uint32_t left_count = matcher_entry_count(matcher, SIDE_LEFT);
    uint32_t right_count = matcher_entry_count(matcher, SIDE_RIGHT);
    ARRAY_OF(SuggestedPair) pairs = {0};
    for (uint32_t left = 0; left < left_count; left++)
        for (size_t i = 0; i < matcher->suggestion_counts[left]; i++)
            ARRAY_ADD(&pairs, (SuggestedPair){matcher_suggestion_slots(matcher, left)[i], left});
    ARRAY_SORT(&pairs, compare_suggested_pairs);

    uint32_t *owners = memory_zeroed((right_count + 1) * sizeof *owners);
    for (uint32_t right = 0; right < right_count; right++)
        owners[right] = NO_ENTRY;
    for (size_t i = 0; i < matcher->links.count; i++)
        owners[matcher->links.items[i].right] = matcher->links.items[i].left;

    bool *is_assigned = memory_zeroed(left_count + 1);
    for (size_t i = 0; i < pairs.count; i++) {
        const SuggestedPair *pair = &pairs.items[i];
        if (owners[pair->suggestion.right] == NO_ENTRY && !is_assigned[pair->left]) {
            owners[pair->suggestion.right] = pair->left;
            is_assigned[pair->left] = true;
        }
    }
    free(is_assigned);
    ARRAY_FREE(&pairs);
    return owners;
}

void suggestions_assign_one_to_one(Matcher *matcher) {
    uint32_t *owners = assign_greedily(matcher);
    for (uint32_t left = 0; left < matcher_entry_count(matcher, SIDE_LEFT); left++) {
        Suggestion *suggestions = matcher_suggestion_slots(matcher, left);
        uint8_t kept = 0;
        for (size_t i = 0; i < matcher->suggestion_counts[left]; i++) {
            uint32_t owner = owners[suggestions[i].right];
            if (owner == left || (kept > 0 && owner == NO_ENTRY))
                suggestions[kept++] = suggestions[i];
        }
        matcher->suggestion_counts[left] = kept;
    }
    free(owners);
}
