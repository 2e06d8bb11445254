#include "match/channel.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

/* A short list says little of how rare a word is, so it counts as so much longer. */
#define UNSEEN_ENTRIES 30.0F

/* How many sightings a belief is worth before there are any. */
#define BELIEF_IN_CLASS 20.0F
#define BELIEF_IN_WORD 2.0F
#define BELIEF_IN_COUNTS 6.0F

/* The left list may repeat each thing many times, so its entries count as if it were no longer than the
 * right. */
static float rarity_of(const Channel *channel, uint32_t left_count, uint32_t right_count) {
    float left = (float)channel->columns[SIDE_LEFT]->filled,
          right = (float)channel->columns[SIDE_RIGHT]->filled;
    float share = left > right ? right / left : 1;
    return logf((left * share + right + UNSEEN_ENTRIES) /
                fmaxf((float)left_count * share + (float)right_count, 2));
}

Channel channel_open(const Lists *lists, uint32_t left_column, uint32_t right_column) {
    const ListColumn *left = &lists->sides[SIDE_LEFT].columns[left_column],
                     *right = &lists->sides[SIDE_RIGHT].columns[right_column];
    Channel channel = {.words = &lists->words, .columns = {left, right}};
    channel.scale = rarity_of(&channel, 1, 1);
    channel.gram_weights = memory_zeroed(GRAM_BUCKETS * sizeof(float));
    for (size_t gram = 0; gram < GRAM_BUCKETS; gram++) {
        uint32_t on_left = left->gram_counts[gram], on_right = right->gram_counts[gram];
        float rarity = on_left + on_right ? 1 + rarity_of(&channel, on_left, on_right) : 0;
        channel.gram_weights[gram] = rarity * rarity;
    }
    return channel;
}

void channel_close(Channel *channel) {
    free(channel->gram_weights);
    free(channel->habits[SIDE_LEFT]);
    free(channel->habits[SIDE_RIGHT]);
    buffer_free(&channel->aliases);
    *channel = (Channel){0};
}

size_t word_class(const Channel *channel, const Text *text, uint32_t place) {
    size_t where = text->bracketed >> place & 1 ? 3 : place == 0 ? 1 : place + 1 == text->count ? 2 : 0;
    return where * WORD_KINDS + word_kind(lexicon_text(channel->words, text->words[place]));
}

static float blended(Habit habit, float belief, float strength) {
    return (habit.found + belief * strength) / (habit.seen + strength);
}

/* A word that is far commoner on its own side, as a prefix is, cannot often be on the other. */
static float share_on_other_side(const Channel *channel, Side side, uint32_t word) {
    const ListColumn *own = channel->columns[side], *other = channel->columns[!side];
    float expected = (float)own->word_counts[word] * (float)other->filled / (float)own->filled;
    float sightings = fmaxf(fminf(expected, (float)own->word_counts[word]) - 1, 0);
    return blended(
        (Habit){sightings, sightings * fminf(1, 1.5F * (float)other->word_counts[word] / expected)}, 1,
        BELIEF_IN_COUNTS);
}

Worth channel_worth(const Channel *channel, Side side, const Text *text, uint32_t place) {
    static const float usual[WORD_KINDS] = {
        [WORD_OF_LETTERS] = 0.75F, [WORD_NUMBER] = 0.9F, [WORD_LETTER] = 0.8F};
    uint32_t word = text->words[place];
    size_t class = word_class(channel, text, place);
    float keeps = blended(channel->classes[side][class],
                          usual[class % WORD_KINDS] * (class / WORD_KINDS == 3 ? 0.6F : 1), BELIEF_IN_CLASS);
    keeps *= share_on_other_side(channel, side, word);
    return (Worth){
        .rarity = rarity_of(channel, channel->columns[SIDE_LEFT]->word_counts[word],
                            channel->columns[SIDE_RIGHT]->word_counts[word]),
        .keeps = channel->habits[side] ? blended(channel->habits[side][word], keeps, BELIEF_IN_WORD) : keeps,
        .is_foreign = channel->columns[!side]->word_counts[word] == 0};
}

const Alias *channel_aliases(const Channel *channel, uint32_t left, size_t *count) {
    const Alias *all = (const Alias *)(void *)channel->aliases.data;
    size_t total = channel->aliases.length / sizeof *all, low = 0, high = total;
    while (low < high) {
        size_t middle = (low + high) / 2;
        *(all[middle].left < left ? &low : &high) = middle + (all[middle].left < left);
    }
    for (*count = 0; low + *count < total && all[low + *count].left == left;)
        ++*count;
    return *count ? all + low : NULL;
}

static bool mark(uint64_t *bits, uint16_t gram) {
    bool was_marked = bits[gram / 64] >> gram % 64 & 1;
    bits[gram / 64] |= 1ULL << gram % 64;
    return !was_marked;
}

void grams_fill(GramSet *set, const Channel *channel, const Text *text, bool is_joined) {
    while (set->count > 0)
        set->bits[set->grams[--set->count] / 64] = 0;
    set->is_joined = is_joined;
    set->count = text_grams(text, is_joined, set->grams);
    set->norm = 0;
    for (size_t i = 0; i < set->count; i++)
        set->norm += mark(set->bits, set->grams[i]) ? channel->gram_weights[set->grams[i]] : 0;
}

float grams_likeness(const GramSet *set, const Channel *channel, const Text *other, uint64_t *scratch) {
    uint16_t grams[MOST_GRAMS];
    size_t count = text_grams(other, set->is_joined, grams);
    float shared = 0, norm = 0;
    for (size_t i = 0; i < count; i++) {
        float weight = mark(scratch, grams[i]) ? channel->gram_weights[grams[i]] : 0;
        norm += weight;
        shared += weight * (float)(set->bits[grams[i] / 64] >> grams[i] % 64 & 1);
    }
    for (size_t i = 0; i < count; i++)
        scratch[grams[i] / 64] = 0;
    return shared > 0 ? shared / sqrtf(norm * set->norm) : 0;
}
