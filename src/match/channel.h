/* channel.h: a column of the left list beside one of the right, and what its words are worth. */
#pragma once

#include "match/lists.h"

/* What a word of one side says. */
typedef struct {
    float rarity;    /* the logarithm of how few entries have it */
    float keeps;     /* how often the same thing has it on the other side too */
    bool is_foreign; /* the other list never has it */
} Worth;

/* How often the words of some kind were seen in pairs that are the same thing, and found on the other side.
 */
typedef struct {
    float seen, found;
} Habit;

enum { WORD_CLASSES = WORD_KINDS * 4 };

/* The left word stands for the right one. */
typedef struct {
    uint32_t left, right;
    float strength;
} Alias;

typedef struct {
    const Lexicon *words;
    const ListColumn *columns[2];
    float *gram_weights; /* the squares of their rarities */
    float scale;         /* the rarity of a word that one entry has */

    /* What habits.c has learnt. */
    Habit classes[2][WORD_CLASSES];
    Habit *habits[2]; /* by word; or NULL */
    Buffer aliases;   /* in order */
} Channel;

Channel channel_open(const Lists *lists, uint32_t left_column, uint32_t right_column);
void channel_close(Channel *channel);

/* Words of one kind at the start of a text, at its end, in brackets and elsewhere have different habits. */
size_t word_class(const Channel *channel, const Text *text, uint32_t place);

Worth channel_worth(const Channel *channel, Side side, const Text *text, uint32_t place);

/* The first of those of a left word, which are together and strongest first; or NULL. */
const Alias *channel_aliases(const Channel *channel, uint32_t left, size_t *count);

/* A text's runs of three characters, to compare many others with. */
typedef struct {
    uint64_t bits[GRAM_BUCKETS / 64];
    uint16_t grams[MOST_GRAMS];
    size_t count;
    float norm;
    bool is_joined;
} GramSet;

/* The set must be zeroed, or have been filled before. */
void grams_fill(GramSet *set, const Channel *channel, const Text *text, bool is_joined);

/* The cosine, with rare runs weighing more. `scratch` is zeroed, and left so. */
float grams_likeness(const GramSet *set, const Channel *channel, const Text *other, uint64_t *scratch);
