/* The rows written here are described in sql/migrations/0003_index.sql. */
#include "store/index/segment.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum {
    MOST_ENTRIES = INT16_MAX,
    MOST_BYTES = 12 << 20,
    KEYS_A_ROW = 64,
    TERMS_A_ROW = 64,
    NUMBERS_A_ROW = 1024, /* or all those of one term */
};

typedef struct {
    uint32_t term, number;
} Posting;

typedef struct {
    uint32_t count, latest; /* the last entry that had the term, plus one */
} TermCount;

typedef struct {
    uint64_t start; /* the first bytes of the text, which settle most comparisons */
    const char *text;
    uint32_t term, count;
} SortedTerm;

static void add_posting(void *argument, Bytes text) {
    Segment *segment = argument;
    Posting posting = {lexicon_add(&segment->terms, text), (uint32_t)segment->entry_count};
    if (posting.term == segment->term_counts.length / sizeof(TermCount))
        buffer_append(&segment->term_counts, &(TermCount){0}, sizeof(TermCount));
    TermCount *term_count = (TermCount *)(void *)segment->term_counts.data + posting.term;
    if (term_count->latest == posting.number + 1)
        return;
    *term_count = (TermCount){term_count->count + 1, posting.number + 1};
    buffer_append(&segment->postings, &posting, sizeof posting);
}

void segment_add(Segment *segment, SegmentKey key, const IndexedEntry *entry) {
    key.id = arena_text(&segment->arena, key.id);
    key.source = lexicon_text(&segment->sources, lexicon_add(&segment->sources, bytes_of(key.source)));
    buffer_append(&segment->keys, &key, sizeof key);
    terms_of_entry(entry, add_posting, segment);
    segment->entry_count++;
}

bool segment_is_full(const Segment *segment) {
    return segment->entry_count == MOST_ENTRIES ||
           segment->terms.arena.size + segment->arena.size + segment->postings.length > MOST_BYTES;
}

static void write_key_row(Params *params, const SegmentKey *keys, size_t count) {
    params_open_array(params, ARRAY_OF_INT32);
    for (size_t i = 0; i < count; i++)
        params_int32(params, keys[i].category_key);
    params_close(params);
    for (int of_sources = 0; of_sources <= 1; of_sources++) {
        params_open_array(params, ARRAY_OF_TEXT);
        for (size_t i = 0; i < count; i++)
            params_text(params, of_sources ? keys[i].source : keys[i].id);
        params_close(params);
    }
    params_open_array(params, ARRAY_OF_INT64);
    for (size_t i = 0; i < count; i++)
        params_int64(params, keys[i].since);
    params_close(params);
}

static void write_keys(const Segment *segment, int64_t number, Params *params) {
    params_open_array(params, ARRAY_OF_RECORDS);
    for (size_t first = 0; first < segment->entry_count; first += KEYS_A_ROW) {
        size_t left = segment->entry_count - first;
        params_open_record(params);
        params_int64(params, number);
        params_int32(params, (int32_t)(first / KEYS_A_ROW));
        write_key_row(params, (SegmentKey *)(void *)segment->keys.data + first,
                      left < KEYS_A_ROW ? left : KEYS_A_ROW);
        params_close(params);
    }
    params_close(params);
}

static int compare_terms(const void *a, const void *b) {
    const SortedTerm *left = a, *right = b;
    return left->start != right->start ? (left->start < right->start ? -1 : 1)
                                       : strcmp(left->text, right->text);
}

static SortedTerm *sorted_terms(const Segment *segment) {
    const TermCount *term_counts = (TermCount *)(void *)segment->term_counts.data;
    SortedTerm *sorted = memory_zeroed(segment->terms.count * sizeof *sorted);
    for (uint32_t term = 0; term < segment->terms.count; term++) {
        const char *text = lexicon_text(&segment->terms, term);
        uint64_t start = 0;
        memcpy(&start, text, strnlen(text, sizeof start));
        sorted[term] = (SortedTerm){be64toh(start), text, term, term_counts[term].count};
    }
    qsort(sorted, segment->terms.count, sizeof *sorted, compare_terms);
    return sorted;
}

/* The entries' numbers, term after term. */
static int16_t *sorted_numbers(const Segment *segment, const SortedTerm *sorted) {
    size_t count = segment->postings.length / sizeof(Posting);
    const Posting *postings = (Posting *)(void *)segment->postings.data;
    uint32_t *places = memory_zeroed(segment->terms.count * sizeof *places);
    for (uint32_t i = 0, place = 0; i < segment->terms.count; place += sorted[i++].count)
        places[sorted[i].term] = place;
    int16_t *numbers = memory_zeroed(count * sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        numbers[places[postings[i].term]++] = (int16_t)postings[i].number;
    free(places);
    return numbers;
}

/* Returns how many numbers it took. */
static uint32_t write_term_row(Params *params, const SortedTerm *sorted, size_t count,
                               const int16_t *numbers) {
    params_text(params, sorted[count - 1].text);
    params_open_array(params, ARRAY_OF_TEXT);
    for (size_t i = 0; i < count; i++)
        params_text(params, sorted[i].text);
    params_close(params);
    uint32_t taken = 0;
    params_open_array(params, ARRAY_OF_INT32);
    params_int32(params, 0);
    for (size_t i = 0; i < count; i++)
        params_int32(params, (int32_t)(taken += sorted[i].count));
    params_close(params);
    params_open_array(params, ARRAY_OF_INT16);
    for (size_t i = 0; i < taken; i++)
        params_int16(params, numbers[i]);
    params_close(params);
    return taken;
}

static size_t terms_for_a_row(const SortedTerm *sorted, size_t left) {
    size_t count = 1, numbers = sorted[0].count;
    while (count < left && count < TERMS_A_ROW && (numbers += sorted[count].count) <= NUMBERS_A_ROW)
        count++;
    return count;
}

static void write_terms(const Segment *segment, int64_t number, Params *params) {
    SortedTerm *sorted = sorted_terms(segment);
    int16_t *numbers = sorted_numbers(segment, sorted);
    params_open_array(params, ARRAY_OF_RECORDS);
    for (size_t first = 0, taken = 0, count; first < segment->terms.count; first += count) {
        count = terms_for_a_row(sorted + first, segment->terms.count - first);
        params_open_record(params);
        params_int64(params, number);
        taken += write_term_row(params, sorted + first, count, numbers + taken);
        params_close(params);
    }
    params_close(params);
    free(numbers);
    free(sorted);
}

void segment_write(Segment *segment, int64_t number, Params *params) {
    write_keys(segment, number, params);
    write_terms(segment, number, params);
    segment_free(segment);
}

void segment_free(Segment *segment) {
    lexicon_free(&segment->terms);
    lexicon_free(&segment->sources);
    arena_free(&segment->arena);
    buffer_free(&segment->keys);
    buffer_free(&segment->postings);
    buffer_free(&segment->term_counts);
    segment->entry_count = 0;
}
