/* lexicon.h: gives each different text a number, from 0 in the order they are first seen. */
#pragma once

#include <stdint.h>

#include "base/arena.h"
#include "base/array.h"
#include "base/buffer.h"

/* A zeroed Lexicon is empty. */
typedef struct {
    Arena arena;
    ARRAY_OF(const char *) texts; /* the copies, by number */
    struct LexiconSlot *slots;
    uint32_t count, capacity;
} Lexicon;

#define LEXICON_ABSENT UINT32_MAX

/* The text must have no NUL. */
uint32_t lexicon_add(Lexicon *lexicon, Bytes text);
uint32_t lexicon_find(const Lexicon *lexicon, Bytes text);
const char *lexicon_text(const Lexicon *lexicon, uint32_t number);

void lexicon_free(Lexicon *lexicon);
