#include "registry/repeats.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

void repeats_add(Repeats *repeats, size_t scope, const char *name, const char *source) {
    RepeatKey key = {name, source, (uint32_t)scope, (uint32_t)repeats->keys.count};
    ARRAY_ADD(&repeats->keys, key);
}

static int compare_keys(const RepeatKey *a, const RepeatKey *b) {
    if (a->scope != b->scope)
        return a->scope < b->scope ? -1 : 1;
    int order = strcmp(a->name, b->name);
    return order ? order : strcmp(a->source, b->source);
}

static int compare_keys_then_numbers(const void *a, const void *b) {
    int order = compare_keys(a, b);
    if (order != 0)
        return order;
    return ((const RepeatKey *)a)->number < ((const RepeatKey *)b)->number ? -1 : 1;
}

const uint32_t *repeats_resolve(Repeats *repeats) {
    size_t count = repeats->keys.count;
    repeats->firsts = memory_resize(repeats->firsts, (count + 1) * sizeof *repeats->firsts);
    uint32_t *firsts = repeats->firsts;
    ARRAY_SORT(&repeats->keys, compare_keys_then_numbers);
    const RepeatKey *keys = repeats->keys.items;
    for (size_t i = 0; i < count; i++) {
        bool repeats_previous = i > 0 && compare_keys(&keys[i - 1], &keys[i]) == 0;
        firsts[keys[i].number] = repeats_previous ? firsts[keys[i - 1].number] : keys[i].number;
    }
    repeats->keys.count = 0;
    return firsts;
}

void repeats_free(Repeats *repeats) {
    ARRAY_FREE(&repeats->keys);
    free(repeats->firsts);
    repeats->firsts = NULL;
}
