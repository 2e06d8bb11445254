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
    uint64_t start; /* the first bytes of the text, which settle most comparisons */
    const char *text;
    uint32_t term, count;
} SortedTerm;

static void add_posting(void *argument, Bytes text) {
    Segment *segment = argument;
    Posting posting = {lexicon_add(&segment->terms, text), (uint32_t)segment->entry_count};
    if (posting.term == segment->term_counts.count)
        ARRAY_ADD(&segment->term_counts, (TermCount){0});
    TermCount *term = &segment->term_counts.items[posting.term];
    if (term->latest == posting.entry + 1)
        return;
    term->count++;
    term->latest = posting.entry + 1;
    ARRAY_ADD(&segment->postings, posting);
}

void segment_add(Segment *segment, SegmentKey key, const IndexedEntry *entry) {
    key.id = arena_text(&segment->arena, key.id);
    key.source = lexicon_text(&segment->sources, lexicon_add(&segment->sources, bytes_of(key.source)));
    ARRAY_ADD(&segment->keys, key);
    terms_of_entry(entry, add_posting, segment);
    segment->entry_count++;
}

bool segment_is_full(const Segment *segment) {
    size_t bytes =
        segment->terms.arena.size + segment->arena.size + segment->postings.count * sizeof(Posting);
    return segment->entry_count == MOST_ENTRIES || bytes > MOST_BYTES;
}

static void write_key_row(Params *params, const SegmentKey *keys, size_t count) {
    params_open_array(params, ARRAY_OF_INT32);
    for (size_t i = 0; i < count; i++)
        params_int32(params, keys[i].category_key);
    params_close(params);
    params_open_array(params, ARRAY_OF_TEXT);
    for (size_t i = 0; i < count; i++)
        params_text(params, keys[i].id);
    params_close(params);
    params_open_array(params, ARRAY_OF_TEXT);
    for (size_t i = 0; i < count; i++)
        params_text(params, keys[i].source);
    params_close(params);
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
        write_key_row(params, segment->keys.items + first, left < KEYS_A_ROW ? left : KEYS_A_ROW);
        params_close(params);
    }
    params_close(params);
}

static int compare_terms(const void *a, const void *b) {
    const SortedTerm *left = a;
    const SortedTerm *right = b;
    if (left->start != right->start)
        return left->start < right->start ? -1 : 1;
    return strcmp(left->text, right->text);
}

static SortedTerm *sorted_terms(const Segment *segment) {
    const TermCount *term_counts = segment->term_counts.items;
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
    uint32_t *next_slot = memory_zeroed(segment->terms.count * sizeof *next_slot); /* by term */
    uint32_t slot = 0;
    for (uint32_t i = 0; i < segment->terms.count; i++) {
        next_slot[sorted[i].term] = slot;
        slot += sorted[i].count;
    }
    int16_t *numbers = memory_zeroed(segment->postings.count * sizeof *numbers);
    for (size_t i = 0; i < segment->postings.count; i++) {
        const Posting *posting = &segment->postings.items[i];
        numbers[next_slot[posting->term]++] = (int16_t)posting->entry;
    }
    free(next_slot);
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
    for (size_t i = 0; i < count; i++) {
        taken += sorted[i].count;
        params_int32(params, (int32_t)taken);
    }
    params_close(params);
    params_open_array(params, ARRAY_OF_INT16);
    for (size_t i = 0; i < taken; i++)
        params_int16(params, numbers[i]);
    params_close(params);
    return taken;
}

static size_t terms_for_a_row(const SortedTerm *sorted, size_t left) {
    size_t count = 1;
    size_t numbers = sorted[0].count;
    while (count < left && count < TERMS_A_ROW && numbers + sorted[count].count <= NUMBERS_A_ROW) {
        numbers += sorted[count].count;
        count++;
    }
    return count;
}

static void write_terms(const Segment *segment, int64_t number, Params *params) {
    SortedTerm *sorted = sorted_terms(segment);
    int16_t *numbers = sorted_numbers(segment, sorted);
    params_open_array(params, ARRAY_OF_RECORDS);
    size_t first = 0;
    size_t taken = 0;
    while (first < segment->terms.count) {
        size_t count = terms_for_a_row(sorted + first, segment->terms.count - first);
        params_open_record(params);
        params_int64(params, number);
        taken += write_term_row(params, sorted + first, count, numbers + taken);
        params_close(params);
        first += count;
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
    ARRAY_FREE(&segment->keys);
    ARRAY_FREE(&segment->postings);
    ARRAY_FREE(&segment->term_counts);
    segment->entry_count = 0;
}
