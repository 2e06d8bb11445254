/* array.h: items of one type, in a block that grows. A zeroed array is an empty one. */
#pragma once

#include <stddef.h>
#include <stdlib.h>

/* Give it a name with typedef to pass it around. The macros take a pointer to one, and evaluate it
 * repeatedly. */
#define ARRAY_OF(Type)                                                                                       \
    struct {                                                                                                 \
        Type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot have them */                       \
        size_t count, capacity;                                                                              \
    }

/* Appends a copy of the item, which must not itself read the array. Pointers to the items are then stale. */
#define ARRAY_ADD(array, ...)                                                                                \
    do {                                                                                                     \
        if ((array)->count == (array)->capacity)                                                             \
            (array)->items = array_grow((array)->items, &(array)->capacity, sizeof *(array)->items);         \
        (array)->items[(array)->count] = (__VA_ARGS__);                                                      \
        (array)->count++;                                                                                    \
    } while (0)

/* `compare` is as qsort's. */
#define ARRAY_SORT(array, compare) array_sort((array)->items, (array)->count, sizeof *(array)->items, compare)

/* Leaves it empty, and ready for use. */
#define ARRAY_FREE(array)                                                                                    \
    do {                                                                                                     \
        free((array)->items);                                                                                \
        (array)->items = NULL;                                                                               \
        (array)->count = (array)->capacity = 0;                                                              \
    } while (0)

/* For the macros. */
void *array_grow(void *items, size_t *capacity, size_t item_size) __attribute__((returns_nonnull));
void array_sort(void *items, size_t count, size_t item_size, int (*compare)(const void *, const void *));
