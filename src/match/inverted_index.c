#include "match/inverted_index.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "match/trigrams.h"

enum {
    LONGEST_RUN = 4, /* of words in a term */
    MAX_TERMS = MAX_TRIGRAMS,
    MAX_BUCKETS = 1 << 26,
    USUAL_POSTINGS_READ = 600, /* a search goes past this many only while it has few candidates */
    MAX_POSTINGS_READ = 3000,
};

typedef struct {
    uint32_t items[MAX_TERMS];
    size_t count;
} TermList;

static uint64_t hash_next_word(uint64_t hash, uint32_t word) {
    hash = (hash + word + 1) * 0x9E3779B97F4A7C15;
    return hash ^ (hash >> 31);
}

static void add_term(const InvertedIndex *index, TermList *terms, uint64_t hash) {
    terms->items[terms->count++] = (uint32_t)(hash >> 20) & index->term_mask;
}

/* An entry is also found by initials: of three words or more, as "motor control centre" is by MCC, and of the
 * words before a number, as "air handler 4" is by AH4. */
static void add_terms_of_initials(const InvertedIndex *index, const TokenizedText *text, TermList *terms) {
    char initials[MAX_WORDS];
    uint32_t run = 0; /* how many words have come since the last number */
    for (uint32_t place = 0; place < text->count; place++) {
        const char *word = lexicon_text(index->lexicon, text->words[place]);
        initials[place] = word[0];
        if (word_kind(word) == WORD_NUMBER) {
            for (uint32_t length = 2; length <= run && length <= LONGEST_RUN; length++) {
                uint32_t acronym = lexicon_find(index->lexicon, (Bytes){initials + place - length, length});
                if (acronym != LEXICON_ABSENT)
                    add_term(index, terms, hash_next_word(hash_next_word(0, acronym), text->words[place]));
            }
            run = 0;
            continue;
        }
        run++;
        for (uint32_t length = 3; length <= run && length <= LONGEST_RUN + 1; length++) {
            uint32_t acronym = lexicon_find(index->lexicon, (Bytes){initials + place + 1 - length, length});
            if (acronym != LEXICON_ABSENT)
                add_term(index, terms, hash_next_word(0, acronym));
        }
    }
}

static void list_terms_of_text(const InvertedIndex *index, const TokenizedText *text, TermList *terms) {
    if (index->kind == INDEX_OF_TRIGRAMS) {
        uint16_t trigrams[MAX_TRIGRAMS];
        terms->count = text_trigrams(text, WORDS_JOINED, trigrams);
        for (size_t i = 0; i < terms->count; i++)
            terms->items[i] = trigrams[i];
        return;
    }
    terms->count = 0;
    for (uint32_t first = 0; first < text->count; first++) {
        uint64_t hash = 0;
        for (uint32_t last = first; last < text->count && last < first + LONGEST_RUN; last++) {
            hash = hash_next_word(hash, text->words[last]);
            add_term(index, terms, hash);
        }
    }
}

static void list_terms_of_entry(const InvertedIndex *index, const CorpusColumn *column, uint32_t entry,
                                TermList *terms) {
    const TokenizedText *text = column_text(column, entry);
    terms->count = 0;
    if (!text)
        return;
    list_terms_of_text(index, text, terms);
    if (index->kind == INDEX_OF_WORDS)
        add_terms_of_initials(index, text, terms);
}

static float squared_idf(const InvertedIndex *index, uint32_t posting_count) {
    float idf = logf(1 + (float)index->entry_count / (float)posting_count);
    return idf * idf;
}

static uint32_t count_buckets_for_words(const CorpusColumn *column) {
    size_t words = 0;
    for (size_t entry = 0; entry < column->texts.count; entry++)
        if (column->texts.items[entry])
            words += column->texts.items[entry]->count;
    uint32_t buckets = TRIGRAM_BUCKETS;
    while (buckets < words * LONGEST_RUN && buckets < MAX_BUCKETS)
        buckets *= 2;
    return buckets;
}

/* This is a counting sort, so `starts` holds first each term's count, then its end, and at last its start. */
InvertedIndex inverted_index_build(const Corpus *corpus, const CorpusColumn *column, InvertedIndexKind kind) {
    uint32_t entry_count = corpus->sides[SIDE_RIGHT].entry_count;
    uint32_t buckets = kind == INDEX_OF_TRIGRAMS ? TRIGRAM_BUCKETS : count_buckets_for_words(column);
    uint32_t *starts = memory_zeroed(((size_t)buckets + 1) * sizeof *starts);
    InvertedIndex index = {kind, &corpus->lexicon, entry_count, .term_mask = buckets - 1,
                           .posting_starts = starts};
    TermList terms;
    for (uint32_t entry = 0; entry < entry_count; entry++) {
        list_terms_of_entry(&index, column, entry, &terms);
        for (size_t i = 0; i < terms.count; i++)
            starts[terms.items[i]]++;
    }

    index.length_norms = memory_zeroed(entry_count * sizeof *index.length_norms);
    for (uint32_t entry = 0; entry < entry_count; entry++) {
        list_terms_of_entry(&index, column, entry, &terms);
        float sum = 1;
        for (size_t i = terms.count; i-- > 0;)
            sum += squared_idf(&index, starts[terms.items[i]]);
        /* A cosine's square root would hide the long texts behind the short. */
        index.length_norms[entry] = 1 / cbrtf(sum);
    }

    for (uint32_t term = 1; term <= buckets; term++)
        starts[term] += starts[term - 1];
    index.postings = memory_zeroed(((size_t)starts[buckets] + 1) * sizeof *index.postings);
    for (uint32_t entry = entry_count; entry-- > 0;) {
        list_terms_of_entry(&index, column, entry, &terms);
        for (size_t i = 0; i < terms.count; i++)
            index.postings[--starts[terms.items[i]]] = entry;
    }
    return index;
}

void inverted_index_free(InvertedIndex *index) {
    free(index->posting_starts);
    free(index->postings);
    free(index->length_norms);
    *index = (InvertedIndex){0};
}

static uint32_t count_postings(const InvertedIndex *index, uint32_t term) {
    return index->posting_starts[term + 1] - index->posting_starts[term];
}

/* Lists each of the text's terms that has postings, once. A key has their number in its upper half, and the
 * term in its lower half. */
static size_t sort_terms_rarest_first(const InvertedIndex *index, const TokenizedText *text,
                                      uint64_t keys[MAX_TERMS]) {
    TermList terms;
    list_terms_of_text(index, text, &terms);
    size_t count = 0;
    for (size_t i = terms.count; i-- > 0;) {
        uint32_t posting_count = count_postings(index, terms.items[i]);
        if (posting_count == 0)
            continue;
        uint64_t key = (uint64_t)posting_count << 32 | terms.items[i];
        size_t place = count;
        while (place > 0 && keys[place - 1] > key)
            place--;
        if (place > 0 && keys[place - 1] == key)
            continue;
        memmove(keys + place + 1, keys + place, (count - place) * sizeof *keys);
        keys[place] = key;
        count++;
    }
    return count;
}

/* The slot that has the entry, or else the free one for it. */
static uint32_t find_slot(const CandidateSet *candidates, uint32_t entry) {
    const ScoreAccumulator *slots = candidates->accumulators;
    uint32_t slot = (entry * 0x9E3779B1U) >> (32 - ACCUMULATOR_BITS);
    while (slots[slot].entry_plus_one && slots[slot].entry_plus_one != entry + 1)
        slot = (slot + 1) % ACCUMULATOR_SLOTS;
    return slot;
}

/* Returns how many slots are in use. */
static size_t accumulate_scores(const InvertedIndex *index, const TokenizedText *text,
                                CandidateSet *candidates) {
    uint64_t keys[MAX_TERMS];
    size_t term_count = sort_terms_rarest_first(index, text, keys);
    size_t used = 0;
    size_t read = 0;
    for (size_t i = 0; i < term_count; i++) {
        uint32_t term = (uint32_t)keys[i];
        uint32_t posting_count = (uint32_t)(keys[i] >> 32);
        float weight = squared_idf(index, posting_count);
        size_t budget = used >= MAX_CANDIDATES / 2 ? USUAL_POSTINGS_READ : MAX_POSTINGS_READ;
        if (read > 0 && read + posting_count > budget)
            break;
        if (read == 0 && posting_count > USUAL_POSTINGS_READ)
            posting_count = USUAL_POSTINGS_READ;

        const uint32_t *postings = index->postings + index->posting_starts[term];
        for (uint32_t j = 0; j < posting_count; j++) {
            uint32_t slot = find_slot(candidates, postings[j]);
            ScoreAccumulator *accumulator = &candidates->accumulators[slot];
            /* The slot is always written down and counted only if it is new, which needs no branch. */
            candidates->used_slots[used] = (uint16_t)slot;
            used += accumulator->entry_plus_one == 0 ? 1 : 0;
            accumulator->entry_plus_one = postings[j] + 1;
            accumulator->score += weight;
        }
        read += posting_count;
    }
    return used;
}

void candidate_set_add(CandidateSet *candidates, uint32_t entry) {
    for (size_t i = 0; i < candidates->count; i++)
        if (candidates->entries[i] == entry)
            return;
    if (candidates->count < MAX_CANDIDATES)
        candidates->entries[candidates->count++] = entry;
}

typedef struct {
    uint32_t entry;
    float score;
} ScoredEntry;

void inverted_index_search(const InvertedIndex *index, const TokenizedText *text, size_t wanted,
                           CandidateSet *candidates) {
    ScoredEntry best[MAX_CANDIDATES + 1];
    size_t count = 0;
    size_t used = accumulate_scores(index, text, candidates);
    for (size_t i = 0; i < used; i++) {
        ScoreAccumulator *accumulator = &candidates->accumulators[candidates->used_slots[i]];
        uint32_t entry = accumulator->entry_plus_one - 1;
        float score = accumulator->score * index->length_norms[entry];
        *accumulator = (ScoreAccumulator){0};

        size_t place = count;
        for (; place > 0 && best[place - 1].score < score; place--)
            best[place] = best[place - 1];
        best[place] = (ScoredEntry){entry, score};
        if (count < wanted && count < MAX_CANDIDATES)
            count++;
    }
    for (size_t i = 0; i < count; i++)
        candidate_set_add(candidates, best[i].entry);
}
