#include "registry/repeats.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *source;
    uint32_t scope, number;
} Key;

void repeats_add(Repeats *repeats, size_t scope, const char *name, const char *source) {
    Key key = {name, source, (uint32_t)scope, (uint32_t)repeats->count++};
    buffer_append(&repeats->keys, &key, sizeof key);
}

static int compare_keys(const Key *a, const Key *b) {
    if (a->scope != b->scope)
        return a->scope < b->scope ? -1 : 1;
    int order = strcmp(a->name, b->name);
    return order ? order : strcmp(a->source, b->source);
}

static int compare_keys_then_numbers(const void *a, const void *b) {
    int order = compare_keys(a, b);
    return order ? order : ((const Key *)a)->number < ((const Key *)b)->number ? -1 : 1;
}

const uint32_t *repeats_resolve(Repeats *repeats) {
    size_t count = repeats->count;
    uint32_t *firsts = (void *)buffer_reserve(&repeats->firsts, count * sizeof *firsts);
    Key *keys = (void *)repeats->keys.data;
    if (count > 1)
        qsort(keys, count, sizeof *keys, compare_keys_then_numbers);
    for (size_t i = 0; i < count; i++) {
        bool repeats_previous = i > 0 && compare_keys(&keys[i - 1], &keys[i]) == 0;
        firsts[keys[i].number] = repeats_previous ? firsts[keys[i - 1].number] : keys[i].number;
    }
    buffer_truncate(&repeats->keys, 0);
    repeats->count = 0;
    return firsts;
}

void repeats_free(Repeats *repeats) {
    buffer_free(&repeats->keys);
    buffer_free(&repeats->firsts);
}
