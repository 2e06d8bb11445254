/* words.h: a text as words, and how alike two words are. */
#pragma once

#include <stdbool.h>

#include "base/lexicon.h"

enum { MOST_WORDS = 32 };

/* A word is a run of letters or of digits, in lower case, with no accents or leading zeros. */
typedef struct {
    const char *given;  /* cut short if it is long */
    const char *plain;  /* the words, with a blank before and after each */
    uint32_t bracketed; /* a bit for each word */
    uint32_t count;
    uint32_t words[]; /* numbered by the lexicon */
} Text;

/* NULL if there is no word in it. */
const Text *text_into_words(Arena *arena, Lexicon *lexicon, const char *given);

/* Numbers, Roman ones too, and letters that stand alone, are codes: they agree or they do not. */
typedef enum { WORD_OF_LETTERS, WORD_NUMBER, WORD_LETTER, WORD_KINDS } WordKind;

static inline WordKind word_kind(const char *word) {
    if (word[0] >= '0' && word[0] <= '9')
        return WORD_NUMBER;
    if (!word[1])
        return WORD_LETTER;
    bool is_roman =
        (word[0] == 'i' || word[0] == 'v') && word[1] == 'i' && word[1 + strspn(word + 1, "i")] == '\0';
    return is_roman ? WORD_NUMBER : WORD_OF_LETTERS;
}

/* Of two different words of letters, from 0 to below 1: one is the other misspelt or shortened, or they are
 * short and start alike, as the instruments of one loop do. */
float words_likeness(const char *one, const char *other);
