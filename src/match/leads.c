#include "match/leads.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "match/examples.h"

enum { SAMPLE = 200, TRIED = 6, MOST_LINKS_TRIED = 100 };

/* How many known links the sample's own showing is worth. */
#define BELIEF_IN_SAMPLE 8.0F
#define SURE 0.6F

typedef struct {
    uint32_t columns[2];
    float quality;          /* about the share of left entries that it finds a partner for */
    uint32_t picks[SAMPLE]; /* where it is sure; else NO_ENTRY */
    bool is_serial;
} Trial;

typedef struct {
    Matcher *matcher;
    Buffer sample, linked; /* left entries */
    Buffer trials;
} Audition;

static float try_entry(Bench *bench, const Channel *channel, const Finder *finder, uint32_t left,
                       uint32_t *pick) {
    const Text *text = column_text(channel->columns[SIDE_LEFT], left);
    bench->findings.count = 0;
    if (text)
        finder_search(finder, text, TRIED, &bench->findings);
    if (bench->findings.count)
        probe_set(bench->probes, channel, text);
    float best = 0, total = 1;
    *pick = NO_ENTRY;
    for (size_t i = 0; i < bench->findings.count; i++) {
        Evidence evidence = probe_compare(
            bench->probes, column_text(channel->columns[SIDE_RIGHT], bench->findings.entries[i]));
        float odds = expf(evidence_score(&evidence, &usual_weights));
        *pick = odds > best ? bench->findings.entries[i] : *pick;
        best = fmaxf(best, odds);
        total += odds;
    }
    return best / total;
}

/* Two lists that number their rows have the same numbers, and that means nothing. */
static bool looks_serial(const Lists *lists, const ListColumn *column, uint32_t count) {
    uint32_t tried = 0, serial = 0;
    for (uint32_t entry = 0; entry < count; entry += count / SAMPLE + 1) {
        const Text *text = column_text(column, entry);
        tried += text != NULL;
        serial +=
            text && word_kind(lexicon_text(&lists->words, text->words[text->count - 1])) == WORD_NUMBER &&
            (text->count == 1 || (text->count == 2 && column->word_counts[text->words[0]] == column->filled));
    }
    return serial * 10 >= tried * 9;
}

static void hold_trial(Audition *audition, const Finder *finder, uint32_t left_column,
                       uint32_t right_column) {
    Matcher *matcher = audition->matcher;
    Channel channel = channel_open(&matcher->lists, left_column, right_column);
    Trial trial = {{left_column, right_column},
                   .is_serial = looks_serial(&matcher->lists, channel.columns[SIDE_LEFT],
                                             matcher->lists.sides[SIDE_LEFT].count)};
    const uint32_t *sample = (uint32_t *)(void *)audition->sample.data,
                   *linked = (uint32_t *)(void *)audition->linked.data;
    size_t count = audition->sample.length / sizeof *sample,
           link_count = audition->linked.length / sizeof *linked;
    float showing = 0, hits = 0;
    for (size_t i = 0; i < count; i++) {
        float confidence = try_entry(matcher->benches, &channel, finder, sample[i], &trial.picks[i]);
        trial.picks[i] = confidence >= SURE ? trial.picks[i] : NO_ENTRY;
        showing += confidence * confidence / (float)count;
    }
    for (size_t i = 0; i < link_count; i++) {
        uint32_t pick;
        float confidence = try_entry(matcher->benches, &channel, finder, linked[i], &pick);
        hits += pairs_hold(&matcher->links, (Pair){linked[i], pick}) ? 0.5F + confidence / 2 : 0;
    }
    trial.quality = (hits + showing * BELIEF_IN_SAMPLE) / ((float)link_count + BELIEF_IN_SAMPLE);
    buffer_append(&audition->trials, &trial, sizeof trial);
    channel_close(&channel);
}

static bool may_lead(const List *list, uint32_t column) {
    return column != COLUMN_PARENT && list->columns[column].filled > 0;
}

static void hold_trials(Audition *audition) {
    const List *sides = audition->matcher->lists.sides;
    for (uint32_t right = 0; right < sides[SIDE_RIGHT].column_count; right++) {
        if (!may_lead(&sides[SIDE_RIGHT], right))
            continue;
        Finder finder = finder_build(&audition->matcher->lists, &sides[SIDE_RIGHT].columns[right], BY_WORDS);
        for (uint32_t left = 0; left < sides[SIDE_LEFT].column_count; left++)
            if (may_lead(&sides[SIDE_LEFT], left))
                hold_trial(audition, &finder, left, right);
        finder_free(&finder);
    }
}

static bool contradicts(const Trial *one, const Trial *other, size_t sample_size) {
    size_t both = 0, agreed = 0;
    for (size_t i = 0; i < sample_size; i++) {
        both += one->picks[i] != NO_ENTRY && other->picks[i] != NO_ENTRY;
        agreed += one->picks[i] != NO_ENTRY && one->picks[i] == other->picks[i];
    }
    return both >= 2 && both * 20 >= sample_size && agreed * 3 < both;
}

/* Where the lists leave a choice, the fields that name a thing go before those that describe it. */
static float preference(const Trial *trial) {
    float factor = 1;
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++)
        factor *= trial->columns[side] == COLUMN_ID ? 1 : trial->columns[side] == COLUMN_NAME ? 0.97F : 0.88F;
    bool are_names = trial->columns[SIDE_LEFT] == COLUMN_NAME && trial->columns[SIDE_RIGHT] == COLUMN_NAME;
    return (trial->quality + (are_names ? 1e-4F : 0)) * factor;
}

static int compare_trials(const void *a, const void *b) {
    float one = preference(a), other = preference(b);
    return one != other ? (one < other) - (one > other) : memcmp(a, b, sizeof(uint32_t[2]));
}

/* A further lead is for the pairs that the ones before it cannot judge. */
static bool is_needed(const Matcher *matcher, const Trial *trial) {
    for (const Lead *lead = matcher->leads; lead < matcher->leads + matcher->lead_count; lead++) {
        bool adds_pairs = false;
        for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
            const List *list = &matcher->lists.sides[side];
            adds_pairs |= lead->channel.columns[side]->filled < list->count &&
                          lead->channel.columns[side] != &list->columns[trial->columns[side]];
        }
        if (!adds_pairs)
            return false;
    }
    return true;
}

static void add_lead(Matcher *matcher, const Trial *trial) {
    Lead *lead = &matcher->leads[matcher->lead_count++];
    lead->channel = channel_open(&matcher->lists, trial->columns[SIDE_LEFT], trial->columns[SIDE_RIGHT]);
    lead->by_words = finder_build(&matcher->lists, lead->channel.columns[SIDE_RIGHT], BY_WORDS);
    lead->by_grams = finder_build(&matcher->lists, lead->channel.columns[SIDE_RIGHT], BY_GRAMS);
}

void leads_choose(Matcher *matcher) {
    Audition audition = {.matcher = matcher};
    sample_entries(matcher, false, SAMPLE, &audition.sample);
    sample_entries(matcher, true, MOST_LINKS_TRIED, &audition.linked);
    hold_trials(&audition);
    Trial *trials = (Trial *)(void *)audition.trials.data;
    size_t count = audition.trials.length / sizeof *trials;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; trials[i].is_serial && j < count; j++)
            if (!trials[j].is_serial &&
                contradicts(&trials[i], &trials[j], audition.sample.length / sizeof(uint32_t)))
                trials[i].quality = 0;
    if (count > 0)
        qsort(trials, count, sizeof *trials, compare_trials);
    for (size_t i = 0; i < count && matcher->lead_count < MOST_LEADS; i++)
        if (i == 0 || (trials[i].quality > trials->quality / 20 && is_needed(matcher, &trials[i])))
            add_lead(matcher, &trials[i]);
    buffer_free(&audition.sample);
    buffer_free(&audition.linked);
    buffer_free(&audition.trials);
}
