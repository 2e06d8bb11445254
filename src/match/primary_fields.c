#include "match/primary_fields.h"

#include <math.h>

#include "match/training_set.h"

enum { SAMPLE_SIZE = 200, LINKED_SAMPLE_SIZE = 100, CANDIDATES_TRIED = 6 };

/* A further primary must have more than this fraction of the best one's quality. */
enum { QUALITY_FRACTION = 20 };

#define WEIGHT_OF_UNLINKED_SAMPLE 8.0F /* as a number of known links */
#define MIN_CONFIDENCE 0.6F
#define TIE_BREAK_FOR_NAMES 1e-4F

/* How one pair of columns did on the samples. */
typedef struct {
    uint32_t columns[2];
    float quality;                 /* about the share of left entries that it finds a match for */
    uint32_t matches[SAMPLE_SIZE]; /* for each of the unlinked sample, where it is sure; else NO_ENTRY */
    bool has_row_numbers;
} FieldTrial;

typedef struct {
    Matcher *matcher;
    EntrySample unlinked, linked;
    ARRAY_OF(FieldTrial) trials;
} FieldSelection;

typedef struct {
    uint32_t right; /* or NO_ENTRY */
    float confidence;
} BestMatch;

static BestMatch find_best_match(MatchScratch *scratch, const FieldPair *fields, const InvertedIndex *index,
                                 uint32_t left) {
    BestMatch best = {NO_ENTRY, 0};
    const TokenizedText *text = field_pair_text(fields, SIDE_LEFT, left);
    if (!text)
        return best;
    CandidateSet *candidates = &scratch->candidates;
    candidates->count = 0;
    inverted_index_search(index, text, CANDIDATES_TRIED, candidates);
    if (candidates->count == 0)
        return best;

    TextComparator *comparator = &scratch->comparators[0];
    comparator_set_left(comparator, fields, text);
    float best_odds = 0;
    float total_odds = 1;
    for (size_t i = 0; i < candidates->count; i++) {
        uint32_t right = candidates->entries[i];
        FeatureVector features = comparator_compare(comparator, field_pair_text(fields, SIDE_RIGHT, right));
        float odds = expf(features_score(&features, &default_feature_weights));
        if (odds > best_odds) {
            best.right = right;
            best_odds = odds;
        }
        total_odds += odds;
    }
    best.confidence = best_odds / total_odds;
    return best;
}

/* A number alone, or after a word that every entry has. */
static bool is_row_number(const FieldPair *fields, const TokenizedText *text) {
    const CorpusColumn *column = fields->columns[SIDE_LEFT];
    if (field_pair_word_kind(fields, text, text->count - 1) != WORD_NUMBER)
        return false;
    return text->count == 1 ||
           (text->count == 2 && column->word_frequencies[text->words[0]] == column->text_count);
}

/* Whether nine in ten of the left texts are. Two lists that number their rows have the same numbers, and that
 * means nothing. */
static bool has_row_numbers(const FieldPair *fields, uint32_t entry_count) {
    uint32_t step = entry_count / SAMPLE_SIZE + 1;
    uint32_t tried = 0;
    uint32_t numbered = 0;
    for (uint32_t entry = 0; entry < entry_count; entry += step) {
        const TokenizedText *text = field_pair_text(fields, SIDE_LEFT, entry);
        if (!text)
            continue;
        tried++;
        if (is_row_number(fields, text))
            numbered++;
    }
    return numbered * 10 >= tried * 9;
}

static void try_column_pair(FieldSelection *selection, const InvertedIndex *index, uint32_t left_column,
                            uint32_t right_column) {
    Matcher *matcher = selection->matcher;
    FieldPair fields = field_pair_new(&matcher->corpus, left_column, right_column);
    FieldTrial trial = {.columns = {left_column, right_column}};
    trial.has_row_numbers = has_row_numbers(&fields, matcher_entry_count(matcher, SIDE_LEFT));

    float unlinked_quality = 0;
    for (size_t i = 0; i < selection->unlinked.count; i++) {
        BestMatch best = find_best_match(matcher->scratches, &fields, index, selection->unlinked.items[i]);
        trial.matches[i] = best.confidence >= MIN_CONFIDENCE ? best.right : NO_ENTRY;
        unlinked_quality += best.confidence * best.confidence / (float)selection->unlinked.count;
    }
    float links_found = 0;
    for (size_t i = 0; i < selection->linked.count; i++) {
        uint32_t left = selection->linked.items[i];
        BestMatch best = find_best_match(matcher->scratches, &fields, index, left);
        if (pairs_contain(&matcher->links, (EntryPair){left, best.right}))
            links_found += 0.5F + best.confidence / 2;
    }
    trial.quality = (links_found + unlinked_quality * WEIGHT_OF_UNLINKED_SAMPLE) /
                    ((float)selection->linked.count + WEIGHT_OF_UNLINKED_SAMPLE);
    ARRAY_ADD(&selection->trials, trial);
    field_pair_free(&fields);
}

static bool may_be_primary(const CorpusSide *list, uint32_t column) {
    return column != COLUMN_PARENT && list->columns[column].text_count > 0;
}

static void try_all_column_pairs(FieldSelection *selection) {
    const Corpus *corpus = &selection->matcher->corpus;
    const CorpusSide *sides = corpus->sides;
    for (uint32_t right = 0; right < sides[SIDE_RIGHT].column_count; right++) {
        if (!may_be_primary(&sides[SIDE_RIGHT], right))
            continue;
        InvertedIndex index = inverted_index_build(corpus, &sides[SIDE_RIGHT].columns[right], INDEX_OF_WORDS);
        for (uint32_t left = 0; left < sides[SIDE_LEFT].column_count; left++)
            if (may_be_primary(&sides[SIDE_LEFT], left))
                try_column_pair(selection, &index, left, right);
        inverted_index_free(&index);
    }
}

/* Whether both are sure of a twentieth of the sample, and agree on less than a third of that. */
static bool trials_contradict(const FieldTrial *one, const FieldTrial *other, size_t sample_size) {
    size_t both_sure = 0;
    size_t agreed = 0;
    for (size_t i = 0; i < sample_size; i++) {
        if (one->matches[i] == NO_ENTRY || other->matches[i] == NO_ENTRY)
            continue;
        both_sure++;
        if (one->matches[i] == other->matches[i])
            agreed++;
    }
    return both_sure >= 2 && both_sure * 20 >= sample_size && agreed * 3 < both_sure;
}

static void rule_out_contradicted_row_numbers(FieldSelection *selection) {
    FieldTrial *trials = selection->trials.items;
    for (size_t i = 0; i < selection->trials.count; i++) {
        if (!trials[i].has_row_numbers)
            continue;
        for (size_t j = 0; j < selection->trials.count; j++)
            if (!trials[j].has_row_numbers &&
                trials_contradict(&trials[i], &trials[j], selection->unlinked.count))
                trials[i].quality = 0;
    }
}

/* Where the lists leave a choice, the fields that name a thing go before those that describe it. */
static float column_preference(uint32_t column) {
    switch (column) {
    case COLUMN_ID:
        return 1;
    case COLUMN_NAME:
        return 0.97F;
    default:
        return 0.88F;
    }
}

static float trial_preference(const FieldTrial *trial) {
    uint32_t left = trial->columns[SIDE_LEFT];
    uint32_t right = trial->columns[SIDE_RIGHT];
    float quality = trial->quality;
    if (left == COLUMN_NAME && right == COLUMN_NAME)
        quality += TIE_BREAK_FOR_NAMES;
    return quality * (column_preference(left) * column_preference(right));
}

static int compare_preferred_first(const void *a, const void *b) {
    const FieldTrial *one = a;
    const FieldTrial *other = b;
    if (trial_preference(one) != trial_preference(other))
        return trial_preference(one) > trial_preference(other) ? -1 : 1;
    return memcmp(one->columns, other->columns, sizeof one->columns);
}

/* Whether on this side some entries have no text in the primary's column, and the trial has another column.
 */
static bool fills_gaps_of(const Matcher *matcher, const FieldTrial *trial, const FieldPair *primary,
                          Side side) {
    const CorpusSide *list = &matcher->corpus.sides[side];
    const CorpusColumn *column = primary->columns[side];
    return column->text_count < list->entry_count && column != &list->columns[trial->columns[side]];
}

/* A further primary is for the pairs that the ones before it cannot compare. */
static bool compares_further_pairs(const Matcher *matcher, const FieldTrial *trial) {
    for (size_t i = 0; i < matcher->primary_count; i++) {
        const FieldPair *primary = &matcher->primaries[i].fields;
        if (!fills_gaps_of(matcher, trial, primary, SIDE_LEFT) &&
            !fills_gaps_of(matcher, trial, primary, SIDE_RIGHT))
            return false;
    }
    return true;
}

static void add_primary(Matcher *matcher, const FieldTrial *trial) {
    PrimaryFields *primary = &matcher->primaries[matcher->primary_count++];
    primary->fields = field_pair_new(&matcher->corpus, trial->columns[SIDE_LEFT], trial->columns[SIDE_RIGHT]);
    const CorpusColumn *right = primary->fields.columns[SIDE_RIGHT];
    primary->word_index = inverted_index_build(&matcher->corpus, right, INDEX_OF_WORDS);
    primary->trigram_index = inverted_index_build(&matcher->corpus, right, INDEX_OF_TRIGRAMS);
}

void primary_fields_choose(Matcher *matcher) {
    FieldSelection selection = {.matcher = matcher};
    sample_left_entries(matcher, SAMPLE_UNLINKED, SAMPLE_SIZE, &selection.unlinked);
    sample_left_entries(matcher, SAMPLE_LINKED, LINKED_SAMPLE_SIZE, &selection.linked);
    try_all_column_pairs(&selection);
    rule_out_contradicted_row_numbers(&selection);
    ARRAY_SORT(&selection.trials, compare_preferred_first);

    const FieldTrial *trials = selection.trials.items;
    for (size_t i = 0; i < selection.trials.count && matcher->primary_count < MAX_PRIMARY_FIELDS; i++) {
        bool is_good_enough = trials[i].quality > trials[0].quality / QUALITY_FRACTION;
        if (i == 0 || (is_good_enough && compares_further_pairs(matcher, &trials[i])))
            add_primary(matcher, &trials[i]);
    }
    ARRAY_FREE(&selection.unlinked);
    ARRAY_FREE(&selection.linked);
    ARRAY_FREE(&selection.trials);
}

void primary_fields_free(Matcher *matcher) {
    for (size_t i = 0; i < matcher->primary_count; i++) {
        field_pair_free(&matcher->primaries[i].fields);
        inverted_index_free(&matcher->primaries[i].word_index);
        inverted_index_free(&matcher->primaries[i].trigram_index);
    }
    matcher->primary_count = 0;
}
