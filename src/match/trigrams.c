#include "match/trigrams.h"

#include <math.h>

#define HASH_MULTIPLIER 0x9E3779B1U
#define THREE_BYTES 0xFFFFFFU
#define TWO_BYTES 0xFFFFU
#define JOINED_MARK 0x1000000U /* so that the two spacings fall into different buckets */

size_t text_trigrams(const TokenizedText *text, TrigramSpacing spacing, uint16_t trigrams[MAX_TRIGRAMS]) {
    uint32_t mark = spacing == WORDS_JOINED ? JOINED_MARK : 0;
    size_t count = 0;
    uint32_t window = 0;
    for (const char *at = text->normalised; *at && count < MAX_TRIGRAMS; at++) {
        if (spacing == WORDS_JOINED && *at == ' ' && at != text->normalised && at[1])
            continue;
        window = (window << 8 | (unsigned char)*at) & THREE_BYTES;
        if (window > TWO_BYTES)
            trigrams[count++] = (uint16_t)(((window + mark) * HASH_MULTIPLIER) >> 16);
    }
    return count;
}

static bool bitmap_has(const TrigramBitmap *bitmap, uint16_t trigram) {
    return (bitmap->bits[trigram / 64] >> (trigram % 64)) & 1;
}

/* Returns whether it is new. */
static bool bitmap_add(TrigramBitmap *bitmap, uint16_t trigram) {
    bool is_new = !bitmap_has(bitmap, trigram);
    bitmap->bits[trigram / 64] |= 1ULL << (trigram % 64);
    return is_new;
}

/* Empties a bitmap that has only these, which is quicker than zeroing all of it. */
static void bitmap_clear(TrigramBitmap *bitmap, const uint16_t *trigrams, size_t count) {
    for (size_t i = 0; i < count; i++)
        bitmap->bits[trigrams[i] / 64] = 0;
}

void trigram_set_fill(TrigramSet *set, const float *squared_weights, const TokenizedText *text,
                      TrigramSpacing spacing) {
    bitmap_clear(&set->bitmap, set->trigrams, set->count);
    set->spacing = spacing;
    set->squared_weights = squared_weights;
    set->count = text_trigrams(text, spacing, set->trigrams);
    set->squared_norm = 0;
    for (size_t i = 0; i < set->count; i++)
        if (bitmap_add(&set->bitmap, set->trigrams[i]))
            set->squared_norm += squared_weights[set->trigrams[i]];
}

float trigram_set_cosine(const TrigramSet *set, const TokenizedText *other, TrigramBitmap *scratch) {
    uint16_t trigrams[MAX_TRIGRAMS];
    size_t count = text_trigrams(other, set->spacing, trigrams);
    float dot_product = 0;
    float squared_norm = 0;
    for (size_t i = 0; i < count; i++) {
        float weight = bitmap_add(scratch, trigrams[i]) ? set->squared_weights[trigrams[i]] : 0;
        squared_norm += weight;
        /* A multiplication, because a branch here could not be predicted. */
        dot_product += weight * (float)bitmap_has(&set->bitmap, trigrams[i]);
    }
    bitmap_clear(scratch, trigrams, count);
    return dot_product > 0 ? dot_product / sqrtf(squared_norm * set->squared_norm) : 0;
}
