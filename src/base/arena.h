/* arena.h: many small allocations that are freed together. A zeroed Arena is an empty one. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

typedef struct {
    struct ArenaBlock *blocks;
    char *unused;
    size_t unused_size;
    size_t size; /* of all blocks together */
} Arena;

#define ARENA_NEW(arena, Type) ((Type *)arena_alloc(arena, sizeof(Type)))
#define ARENA_ARRAY(arena, Type, count) ((Type *)arena_alloc(arena, sizeof(Type) * (count)))

/* Returns zeroed memory, aligned for pointers and 64-bit numbers. */
void *arena_alloc(Arena *arena, size_t size) __attribute__((returns_nonnull));

/* The copies end in a NUL. arena_text passes a NULL through. */
char *arena_copy(Arena *arena, const void *bytes, size_t length) __attribute__((returns_nonnull));
char *arena_text(Arena *arena, const char *text);
char *arena_printf(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));
char *arena_vprintf(Arena *arena, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Frees everything and leaves the arena empty, ready for use. */
void arena_free(Arena *arena);
