/* trigrams.h: comparing texts by their runs of three bytes, which are hashed into buckets. */
#pragma once

#include "match/words.h"

enum { TRIGRAM_BUCKETS = 1 << 16, MAX_TRIGRAMS = 256 };

/* Whether the blanks between words count. With words joined, "P 101" is much like "P101". */
typedef enum { WORDS_APART, WORDS_JOINED } TrigramSpacing;

/* Writes the bucket of each trigram, and returns how many there are. Some may repeat. */
size_t text_trigrams(const TokenizedText *text, TrigramSpacing spacing, uint16_t trigrams[MAX_TRIGRAMS]);

typedef struct {
    uint64_t bits[TRIGRAM_BUCKETS / 64];
} TrigramBitmap;

/* One text's trigrams, ready to be compared with many other texts. */
typedef struct {
    TrigramBitmap bitmap;
    uint16_t trigrams[MAX_TRIGRAMS];
    size_t count;
    const float *squared_weights; /* by bucket */
    float squared_norm;
    TrigramSpacing spacing;
} TrigramSet;

/* The set must be zeroed, or have been filled before. It keeps the pointer to the weights. */
void trigram_set_fill(TrigramSet *set, const float *squared_weights, const TokenizedText *text,
                      TrigramSpacing spacing);

/* The weighted cosine similarity, from 0 to 1. `scratch` must be zeroed, and is left so. */
float trigram_set_cosine(const TrigramSet *set, const TokenizedText *other, TrigramBitmap *scratch);
