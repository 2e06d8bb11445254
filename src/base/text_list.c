#include "base/text_list.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

void text_list_add(Arena *arena, TextList *list, const char *text) {
    bool is_full = (list->count & (list->count - 1)) == 0; /* room doubles at each power of two */
    if (is_full) {
        const char **items = ARENA_ARRAY(arena, const char *, 2 * list->count + 2);
        for (size_t i = 0; i < list->count; i++)
            items[i] = list->items[i];
        list->items = items;
    }
    list->items[list->count++] = text;
}

static int compare_texts(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

bool text_list_holds(const TextList *list, const char *text) {
    return list->count > 0 && text_is_listed(list->items, text);
}

void text_list_sort(TextList *list) {
    if (list->count > 0)
        qsort(list->items, list->count, sizeof *list->items, compare_texts);
}

size_t text_list_find(const TextList *list, const char *text) {
    const char **found =
        list->count ? bsearch(&text, list->items, list->count, sizeof text, compare_texts) : NULL;
    return found ? (size_t)(found - list->items) : list->count;
}
