#include "base/lexicon.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 256 };

/* Open addressing. An empty slot is zeroed, so it holds the number plus one. */
typedef struct LexiconSlot {
    uint32_t hash, ordinal;
} LexiconSlot;

/* FNV-1a, and a multiplication that brings all of it to bear on the bits that are kept. */
static uint32_t hash_of(Bytes text) {
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < text.length; i++)
        hash = (hash ^ (unsigned char)text.data[i]) * 0x100000001b3;
    return (uint32_t)(((hash ^ hash >> 29) * 0x9e3779b97f4a7c15) >> 32);
}

const char *lexicon_text(const Lexicon *lexicon, uint32_t number) {
    return lexicon->texts.items[number];
}

static bool holds(const Lexicon *lexicon, const LexiconSlot *slot, Bytes text, uint32_t hash) {
    if (slot->hash != hash)
        return false;
    const char *held = lexicon_text(lexicon, slot->ordinal - 1);
    return strncmp(held, text.length ? text.data : "", text.length) == 0 && held[text.length] == '\0';
}

static LexiconSlot *slot_for(const Lexicon *lexicon, Bytes text, uint32_t hash) {
    uint32_t mask = lexicon->capacity - 1;
    uint32_t place = hash & mask;
    while (lexicon->slots[place].ordinal && !holds(lexicon, &lexicon->slots[place], text, hash))
        place = (place + 1) & mask;
    return &lexicon->slots[place];
}

static void grow(Lexicon *lexicon) {
    uint32_t capacity = lexicon->capacity ? 2 * lexicon->capacity : FIRST_CAPACITY;
    LexiconSlot *slots = memory_zeroed(capacity * sizeof *slots);
    for (uint32_t i = 0; i < lexicon->capacity; i++) {
        uint32_t place = lexicon->slots[i].hash & (capacity - 1);
        while (slots[place].ordinal)
            place = (place + 1) & (capacity - 1);
        slots[place] = lexicon->slots[i].ordinal ? lexicon->slots[i] : (LexiconSlot){0};
    }
    free(lexicon->slots);
    lexicon->slots = slots;
    lexicon->capacity = capacity;
}

uint32_t lexicon_add(Lexicon *lexicon, Bytes text) {
    if (lexicon->count >= lexicon->capacity / 2)
        grow(lexicon);
    uint32_t hash = hash_of(text);
    LexiconSlot *slot = slot_for(lexicon, text, hash);
    if (!slot->ordinal) {
        const char *copy = arena_copy(&lexicon->arena, text.length ? text.data : "", text.length);
        ARRAY_ADD(&lexicon->texts, copy);
        lexicon->count++;
        *slot = (LexiconSlot){.hash = hash, .ordinal = lexicon->count};
    }
    return slot->ordinal - 1;
}

uint32_t lexicon_find(const Lexicon *lexicon, Bytes text) {
    return lexicon->count ? slot_for(lexicon, text, hash_of(text))->ordinal - 1 : LEXICON_ABSENT;
}

void lexicon_free(Lexicon *lexicon) {
    arena_free(&lexicon->arena);
    ARRAY_FREE(&lexicon->texts);
    free(lexicon->slots);
    *lexicon = (Lexicon){0};
}
