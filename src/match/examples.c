#include "match/examples.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/parallel.h"

enum { MOST_OF_A_KIND = 3000 };

#define SURE_ENOUGH 0.5F

static bool is_linked(const Matcher *matcher, uint32_t left) {
    return pairs_of(&matcher->links, left, &(size_t){0}) != NULL;
}

/* By selection sampling with a fixed sequence: every so-manyth entry could fall in step with the list's own
 * pattern. */
void sample_entries(const Matcher *matcher, bool linked, size_t most, Buffer *entries) {
    uint32_t count = matcher->lists.sides[SIDE_LEFT].count, remaining = 0;
    uint64_t state = 1;
    for (uint32_t left = 0; left < count; left++)
        remaining += is_linked(matcher, left) == linked;
    for (uint32_t left = 0; left < count && remaining > 0; left++) {
        if (is_linked(matcher, left) != linked)
            continue;
        state = state * 6364136223846793005 + 1442695040888963407;
        if ((state >> 33) % remaining-- < most) {
            buffer_append(entries, &left, sizeof left);
            most--;
        }
    }
}

typedef struct {
    Matcher *matcher;
    const uint32_t *entries;
    Example *examples;
} Gathering;

static void make_example(void *argument, size_t thread, size_t item) {
    const Gathering *gathering = argument;
    const Matcher *matcher = gathering->matcher;
    Example *example = &gathering->examples[item];
    uint32_t left = gathering->entries[item];
    const Pair *link = pairs_of(&matcher->links, left, &(size_t){0});
    Candidate ranked[MOST_FOUND];
    size_t count =
        bench_rank(matcher, &matcher->benches[thread], left, link ? link->right : NO_ENTRY, ranked);
    example->is_linked = link != NULL;
    for (size_t i = 0; i < count; i++) {
        bool is_right = link ? pairs_hold(&matcher->links, (Pair){left, ranked[i].right}) : i == 0;
        if (is_right && example->weight == 0) {
            example->pair = (Pair){left, ranked[i].right};
            example->own = ranked[i];
            example->weight = link ? 1 : ranking_confidence(ranked, count);
        } else if (!is_right && example->rival_count < MOST_RIVALS) {
            example->rivals[example->rival_count++] = ranked[i];
        }
    }
}

Examples examples_gather(Matcher *matcher) {
    Buffer entries = {0};
    sample_entries(matcher, true, MOST_OF_A_KIND, &entries);
    sample_entries(matcher, false, MOST_OF_A_KIND, &entries);
    size_t count = entries.length / sizeof(uint32_t);
    Examples examples = {.all = memory_zeroed((count + 1) * sizeof(Example))};
    parallel_for(0, count, make_example,
                 &(Gathering){matcher, (uint32_t *)(void *)entries.data, examples.all});
    for (size_t i = 0; i < count; i++)
        if (examples.all[i].weight >= SURE_ENOUGH)
            examples.all[examples.count++] = examples.all[i];
    buffer_free(&entries);
    return examples;
}
