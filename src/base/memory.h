/* memory.h: heap allocation that cannot fail. Running out of memory aborts: whatever was in flight is
 * unacknowledged, so the broker delivers it again. */
#pragma once

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void *memory_zeroed(size_t size);
void *memory_resize(void *block, size_t size);

/* Passes on what a library's constructor returned, and aborts if that is NULL. */
void *memory_require(void *allocated) __attribute__((returns_nonnull));
