#include "base/arena.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { SMALLEST_BLOCK = 4096, LARGEST_BLOCK = 1 << 20, ALIGNMENT = 8 };

typedef struct ArenaBlock {
    struct ArenaBlock *next;
    char bytes[];
} ArenaBlock;

static char *add_block(Arena *arena, size_t size) {
    ArenaBlock *block = memory_resize(NULL, sizeof *block + size);
    block->next = arena->blocks;
    arena->blocks = block;
    arena->size += size;
    return block->bytes;
}

/* Each block is as large as all before it together, within bounds. */
static size_t next_block_size(const Arena *arena) {
    if (arena->size < SMALLEST_BLOCK)
        return SMALLEST_BLOCK;
    return arena->size < LARGEST_BLOCK ? arena->size : LARGEST_BLOCK;
}

static char *take(Arena *arena, size_t size, size_t alignment) {
    size_t padding = -(uintptr_t)arena->unused & (alignment - 1);
    if (!arena->unused || size + padding > arena->unused_size) {
        size_t block_size = next_block_size(arena);
        if (size > block_size / 4)
            return add_block(arena, size);
        arena->unused = add_block(arena, block_size);
        arena->unused_size = block_size;
        padding = 0;
    }
    char *taken = arena->unused + padding;
    arena->unused += padding + size;
    arena->unused_size -= padding + size;
    return taken;
}

void *arena_alloc(Arena *arena, size_t size) {
    return memset(take(arena, size, ALIGNMENT), 0, size);
}

char *arena_copy(Arena *arena, const void *bytes, size_t length) {
    char *copy = take(arena, length + 1, 1);
    if (length > 0)
        memcpy(copy, bytes, length);
    copy[length] = '\0';
    return copy;
}

char *arena_text(Arena *arena, const char *text) {
    return text ? arena_copy(arena, text, strlen(text)) : NULL;
}

char *arena_vprintf(Arena *arena, const char *format, va_list arguments) {
    char *formatted = NULL;
    int length = vasprintf(&formatted, format, arguments);
    char *text = arena_copy(arena, memory_require(length < 0 ? NULL : formatted), (size_t)length);
    free(formatted);
    return text;
}

char *arena_printf(Arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = arena_vprintf(arena, format, arguments);
    va_end(arguments);
    return text;
}

void arena_free(Arena *arena) {
    ArenaBlock *block = arena->blocks;
    while (block) {
        ArenaBlock *next = block->next;
        free(block);
        block = next;
    }
    *arena = (Arena){0};
}
