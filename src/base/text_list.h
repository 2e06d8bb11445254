/* text_list.h: texts in an arena, in the order they were added. A zeroed TextList is empty. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

typedef struct {
    const char **items; /* NULL-terminated, or NULL while there are none */
    size_t count;
} TextList;

/* The text is not copied. */
void text_list_add(Arena *arena, TextList *list, const char *text);

bool text_list_holds(const TextList *list, const char *text);

/* In byte order. */
void text_list_sort(TextList *list);

/* Its place in a sorted list; or the count, if it is not there. */
size_t text_list_find(const TextList *list, const char *text);
