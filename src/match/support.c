#include "match/support.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_EXAMPLES = 600, RIVALS_TRIED = 3 };

#define LEAST_GAIN 0.04F
#define MOST_EVIDENCE 7.0F
#define ENOUGH_FOR_A_CANDIDATE 2.5F

static bool holds_word(const Text *text, uint32_t word) {
    uint32_t place = 0;
    while (place < text->count && text->words[place] != word)
        place++;
    return place < text->count;
}

static bool has_own_code(const Channel *channel, const Text *text, const Text *other) {
    for (uint32_t place = 0; place < text->count; place++) {
        WordKind kind = word_kind(lexicon_text(channel->words, text->words[place]));
        bool is_code = kind == WORD_NUMBER ||
                       (kind == WORD_LETTER && place > 0 &&
                        word_kind(lexicon_text(channel->words, text->words[place - 1])) == WORD_NUMBER);
        if (is_code && !holds_word(other, text->words[place]))
            return true;
    }
    return false;
}

static Level level_of(const Channel *channel, const GramSet *grams, const Text *left, const Text *right,
                      uint64_t *scratch) {
    if (strcmp(left->plain, right->plain) == 0)
        return LEVEL_SAME;
    if (left->plain[0] != ' ')
        return LEVEL_UNLIKE; /* two parents */
    float likeness = grams_likeness(grams, channel, right, scratch);
    if (left->count <= 8 && right->count <= 8 && has_own_code(channel, left, right) &&
        has_own_code(channel, right, left) && likeness < 0.6F)
        return LEVEL_CLASH;
    bool stands_whole = strstr(left->plain, right->plain) || strstr(right->plain, left->plain);
    likeness += stands_whole ? 0.2F : 0;
    return likeness >= 0.75F   ? LEVEL_NEAR
           : likeness >= 0.5F  ? LEVEL_ALIKE
           : likeness >= 0.28F ? LEVEL_SOME
           : likeness >= 0.1F  ? LEVEL_FAINT
                               : LEVEL_UNLIKE;
}

static bool is_same_channel(const Channel *one, const Channel *other) {
    return one->columns[SIDE_LEFT] == other->columns[SIDE_LEFT] &&
           one->columns[SIDE_RIGHT] == other->columns[SIDE_RIGHT];
}

Level bench_support_level(const Matcher *matcher, Bench *bench, size_t support, uint32_t right,
                          const Probe *probe) {
    const Channel *channel = &matcher->supports[support].channel;
    const Text *left = column_text(channel->columns[SIDE_LEFT], bench->left),
               *other = column_text(channel->columns[SIDE_RIGHT], right);
    return !left || !other || (probe && is_same_channel(probe->channel, channel))
               ? LEVEL_COUNT
               : level_of(channel, &bench->support_grams[support], left, other, bench->probes->scratch);
}

bool support_is_of_parents(const Matcher *matcher, const Support *support) {
    return support->channel.columns[SIDE_LEFT] == &matcher->lists.sides[SIDE_LEFT].columns[COLUMN_PARENT];
}

/* How often each level came up. */
typedef struct {
    float right[LEVEL_COUNT], wrong[LEVEL_COUNT];
    float rights, wrongs;
} Levels;

static void count_example(Levels *levels, const Channel *channel, const Example *example, Bench *bench) {
    const Text *left = column_text(channel->columns[SIDE_LEFT], example->pair.left);
    if (!left)
        return;
    grams_fill(bench->support_grams, channel, left, true);
    for (size_t i = 0; i <= example->rival_count && i <= RIVALS_TRIED; i++) {
        const Text *right =
            column_text(channel->columns[SIDE_RIGHT], i ? example->rivals[i - 1].right : example->pair.right);
        if (!right)
            continue;
        (i ? levels->wrong
           : levels->right)[level_of(channel, bench->support_grams, left, right, bench->probes->scratch)] +=
            example->weight;
        *(i ? &levels->wrongs : &levels->rights) += example->weight;
    }
}

/* Before anything is seen: linked parents tell much, and fields of one name something. */
static Levels usual_levels(const Matcher *matcher, const Support *support) {
    const ListColumn *const *columns = support->channel.columns;
    if (support_is_of_parents(matcher, support))
        return (Levels){.right = {[LEVEL_UNLIKE] = 0.1F, [LEVEL_SAME] = 9.9F},
                        .wrong = {[LEVEL_UNLIKE] = 9.5F, [LEVEL_SAME] = 0.5F},
                        10,
                        10};
    if (strcmp(columns[SIDE_LEFT]->title, columns[SIDE_RIGHT]->title) == 0)
        return (Levels){.right = {0.1F, 0.1F, 0.1F, 0.1F, 0.1F, 0.2F, 0.8F},
                        .wrong = {0.5F, 0.5F, 0.2F, 0.1F, 0.1F, 0.05F, 0.05F},
                        1.5F,
                        1.5F};
    return (Levels){.rights = 0};
}

/* A level that has seldom come up is drawn towards saying nothing, and closer agreement never says less. */
static void weigh_levels(Support *support, const Levels *levels) {
    float least = fminf(levels->rights, levels->wrongs), smoothing = 0.3F / (least + 1);
    for (Level level = 0; level < LEVEL_COUNT && least > 0; level++) {
        float right = levels->right[level] / levels->rights, wrong = levels->wrong[level] / levels->wrongs;
        float evidence =
            fmaxf(-MOST_EVIDENCE, fminf(logf((right + smoothing) / (wrong + smoothing)), MOST_EVIDENCE));
        support->evidence[level] =
            level > LEVEL_UNLIKE ? fmaxf(evidence, support->evidence[level - 1]) : evidence;
        support->gain += (right - wrong) * support->evidence[level];
    }
}

static Support try_support(Matcher *matcher, const Examples *examples, uint32_t left_column,
                           uint32_t right_column) {
    Support support = {.channel = channel_open(&matcher->lists, left_column, right_column)};
    Levels levels = usual_levels(matcher, &support);
    float believed = levels.rights;
    for (size_t i = 0; i < examples->count; i += examples->count / MOST_EXAMPLES + 1)
        count_example(&levels, &support.channel, &examples->all[i], matcher->benches);
    weigh_levels(&support, &levels);
    /* So much could come of chance. */
    support.gain -= believed > 0 ? 0 : 2 * LEVEL_COUNT / (fminf(levels.rights, levels.wrongs) + 1);
    return support;
}

static int compare_gains(const void *a, const void *b) {
    const Support *one = a, *other = b;
    return one->gain != other->gain
               ? (one->gain < other->gain) - (one->gain > other->gain)
               : memcmp(one->channel.columns, other->channel.columns, sizeof one->channel.columns);
}

static size_t shared_columns(const Channel *one, const Channel *other) {
    return (size_t)(one->columns[SIDE_LEFT] == other->columns[SIDE_LEFT]) +
           (one->columns[SIDE_RIGHT] == other->columns[SIDE_RIGHT]);
}

/* Fields are seldom independent, so each one after the first, and one that shares a column with the lead,
 * counts for less. */
static bool adopt(Matcher *matcher, Support *support) {
    for (size_t i = 0; i < matcher->support_count; i++)
        if (shared_columns(&matcher->supports[i].channel, &support->channel))
            return false;
    if (support->gain < LEAST_GAIN || matcher->support_count == MOST_SUPPORTS)
        return false;
    float trust = support_is_of_parents(matcher, support)
                      ? 2
                      : (shared_columns(&matcher->leads->channel, &support->channel) ? 0.5F : 1) /
                            (1 + 0.3F * (float)matcher->support_count);
    for (Level level = 0; level < LEVEL_COUNT; level++)
        support->evidence[level] *= trust;
    if (support->evidence[LEVEL_SAME] >= ENOUGH_FOR_A_CANDIDATE && support->gain > 1)
        support->finder = finder_build(&matcher->lists, support->channel.columns[SIDE_RIGHT], BY_WORDS);
    matcher->supports[matcher->support_count++] = *support;
    return true;
}

static bool may_support(const Matcher *matcher, uint32_t left, uint32_t right) {
    const List *sides = matcher->lists.sides;
    Channel columns = {.columns = {&sides[SIDE_LEFT].columns[left], &sides[SIDE_RIGHT].columns[right]}};
    return columns.columns[SIDE_LEFT]->filled && columns.columns[SIDE_RIGHT]->filled &&
           (left == COLUMN_PARENT) == (right == COLUMN_PARENT) &&
           !is_same_channel(&columns, &matcher->leads->channel);
}

void supports_learn(Matcher *matcher, const Examples *examples) {
    supports_free(matcher);
    Buffer tried = {0};
    for (uint32_t left = 0; left < matcher->lists.sides[SIDE_LEFT].column_count; left++) {
        for (uint32_t right = 0; right < matcher->lists.sides[SIDE_RIGHT].column_count; right++) {
            Support support = may_support(matcher, left, right) ? try_support(matcher, examples, left, right)
                                                                : (Support){.gain = 0};
            if (support.gain >= LEAST_GAIN)
                buffer_append(&tried, &support, sizeof support);
            else
                channel_close(&support.channel);
        }
    }
    Support *all = (Support *)(void *)tried.data;
    size_t count = tried.length / sizeof *all;
    if (count > 0)
        qsort(all, count, sizeof *all, compare_gains);
    for (size_t i = 0; i < count; i++)
        if (!adopt(matcher, &all[i]))
            channel_close(&all[i].channel);
    buffer_free(&tried);
}

void supports_free(Matcher *matcher) {
    while (matcher->support_count > 0) {
        Support *support = &matcher->supports[--matcher->support_count];
        channel_close(&support->channel);
        finder_free(&support->finder);
    }
}
