/* words.h: cutting a text into words, and how similar two words are.
 *
 * Nothing that is stored depends on these rules, so they need not agree with the search's in
 * registry/search_words.h. */
#pragma once

#include <stdbool.h>

#include "base/lexicon.h"

enum { MAX_WORDS = 32 };

/* A word is a run of letters or of digits, in lower case, with no accents or leading zeros. */
typedef struct {
    const char *original;   /* cut short if it is long */
    const char *normalised; /* the words, with a blank before and after each */
    uint32_t bracketed;     /* a bit for each word, set if it stands in round brackets */
    uint32_t count;
    uint32_t words[]; /* numbered by the lexicon */
} TokenizedText;

/* Returns NULL if the text has no word. */
const TokenizedText *text_tokenize(Arena *arena, Lexicon *lexicon, const char *original);

/* Numbers, Roman ones too, and letters that stand alone are codes: they are equal or they differ, and are
 * never merely similar. */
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

/* For two different words of letters, from 0 to below 1. They are similar if one is the other misspelt or
 * shortened, or if they are short and start alike, as the instruments of one loop do. */
float word_similarity(const char *one, const char *other);
