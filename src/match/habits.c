#include "match/habits.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

/* A pair that the matcher chose is more alike than most true ones, so what it shows of whole classes counts
 * for less. */
#define OWN_CHOICE 0.25F
#define LEAST_SIGHTINGS 1.9F

static bool align_example(const Channel *channel, const Example *example, Alignment *alignment) {
    const Text *left = column_text(channel->columns[SIDE_LEFT], example->pair.left),
               *right = column_text(channel->columns[SIDE_RIGHT], example->pair.right);
    if (left && right)
        align(channel, left, right, alignment);
    return left && right;
}

static int compare_words(const void *a, const void *b) {
    const Alias *one = a, *other = b;
    return one->left != other->left ? (one->left > other->left) - (one->left < other->left)
                                    : (one->right > other->right) - (one->right < other->right);
}

static int compare_strengths(const void *a, const void *b) {
    const Alias *one = a, *other = b;
    return one->left != other->left || one->strength == other->strength
               ? compare_words(a, b)
               : (one->strength < other->strength) - (one->strength > other->strength);
}

/* Only links can teach that one number stands for another. */
static void note_swaps(const Channel *channel, const Example *example, const Alignment *alignment,
                       Buffer *swaps) {
    const Text *const *texts = alignment->texts;
    for (uint32_t left = 0; left < texts[SIDE_LEFT]->count; left++) {
        for (uint32_t right = 0;
             alignment->strengths[SIDE_LEFT][left] < 0.9F && right < texts[SIDE_RIGHT]->count; right++) {
            Alias swap = {texts[SIDE_LEFT]->words[left], texts[SIDE_RIGHT]->words[right],
                          example->is_linked ? 1 : example->weight / 2};
            bool is_code = word_kind(lexicon_text(channel->words, swap.left)) == WORD_NUMBER ||
                           word_kind(lexicon_text(channel->words, swap.right)) == WORD_NUMBER;
            bool are_free = alignment->partners[SIDE_LEFT][left] == NO_PARTNER &&
                            alignment->partners[SIDE_RIGHT][right] == NO_PARTNER;
            bool is_opposite = alignment_opposes(alignment, left, right) ||
                               alignment->partners[SIDE_LEFT][left] == (int)right;
            if (example->is_linked
                    ? is_opposite || (are_free && texts[SIDE_LEFT]->count * texts[SIDE_RIGHT]->count <= 64)
                    : is_opposite && !is_code)
                buffer_append(swaps, &swap, sizeof swap);
        }
    }
}

/* A swap is an alias if it is seen often enough, and the right word is far commoner with the left one than
 * without. */
static void add_alias(Channel *channel, Alias swap, const float *sightings) {
    const ListColumn *right = channel->columns[SIDE_RIGHT];
    float share = fminf(swap.strength / sightings[swap.left], 1),
          by_chance = (float)right->word_counts[swap.right] / (float)right->filled;
    if (swap.strength < LEAST_SIGHTINGS || share < 0.2F || share < fminf(2 * by_chance, 0.9F))
        return;
    swap.strength = (0.45F + 0.55F * share) * swap.strength / (swap.strength + 0.25F);
    buffer_append(&channel->aliases, &swap, sizeof swap);
}

static void learn_aliases(Channel *channel, const Examples *examples) {
    Buffer swaps = {0};
    float *sightings = memory_zeroed(channel->words->count * sizeof *sightings);
    buffer_truncate(&channel->aliases, 0);
    for (const Example *example = examples->all; example < examples->all + examples->count; example++) {
        Alignment alignment;
        if (!align_example(channel, example, &alignment))
            continue;
        for (uint32_t place = 0; place < alignment.texts[SIDE_LEFT]->count; place++)
            sightings[alignment.texts[SIDE_LEFT]->words[place]] +=
                example->is_linked ? 1 : example->weight / 2;
        note_swaps(channel, example, &alignment, &swaps);
    }
    Alias *all = (Alias *)(void *)swaps.data;
    size_t count = swaps.length / sizeof *all;
    if (count > 0)
        qsort(all, count, sizeof *all, compare_words);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && compare_words(&all[i], &all[i + 1]) == 0)
            all[i + 1].strength += all[i].strength;
        else
            add_alias(channel, all[i], sightings);
    }
    if (channel->aliases.length > 0)
        qsort(channel->aliases.data, channel->aliases.length / sizeof *all, sizeof *all, compare_strengths);
    free(sightings);
    buffer_free(&swaps);
}

static void note(Habit *habit, float weight, float strength) {
    habit->seen += weight;
    habit->found += weight * strength;
}

/* A class is there for the rare words, so the common ones, which have habits of their own, have little say in
 * it. And a pair teaches nothing about a word that only it has. */
static void note_words(Channel *channel, Side side, const Example *example, const Alignment *alignment) {
    const Text *text = alignment->texts[side];
    for (uint32_t place = 0; place < text->count; place++) {
        float strength = alignment->strengths[side][place],
              holders = (float)channel->columns[side]->word_counts[text->words[place]];
        note(&channel->classes[side][word_class(channel, text, place)],
             (example->is_linked ? 1 : example->weight * OWN_CHOICE) * fminf(1, 20 / holders), strength);
        if (holders > 2)
            note(&channel->habits[side][text->words[place]], example->is_linked ? 1 : example->weight / 2,
                 strength);
    }
}

void habits_learn(Channel *channel, const Examples *examples) {
    learn_aliases(channel, examples);
    memset(channel->classes, 0, sizeof channel->classes);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        free(channel->habits[side]);
        channel->habits[side] = memory_zeroed(channel->words->count * sizeof(Habit));
    }
    for (const Example *example = examples->all; example < examples->all + examples->count; example++) {
        Alignment alignment;
        if (align_example(channel, example, &alignment)) {
            note_words(channel, SIDE_LEFT, example, &alignment);
            note_words(channel, SIDE_RIGHT, example, &alignment);
        }
    }
}
