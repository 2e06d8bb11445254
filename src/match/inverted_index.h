/* inverted_index.h: blocking, which finds the few entries of a right column that are most like a text.
 *
 * A search reads the posting lists of its rarest terms first, and only so many postings in all. So its time
 * does not grow with the list, whatever the entries have in common. */
#pragma once

#include "match/corpus.h"

/* In an index of words, a term is a run of one to four of them. */
typedef enum { INDEX_OF_WORDS, INDEX_OF_TRIGRAMS } InvertedIndexKind;

/* A term is known only by its hash. */
typedef struct {
    InvertedIndexKind kind;
    const Lexicon *lexicon;
    uint32_t entry_count, term_mask;
    uint32_t *postings;       /* the entries of each term in turn */
    uint32_t *posting_starts; /* by term: where its entries start there */
    float *length_norms;      /* by entry: less for one that has many rare terms */
} InvertedIndex;

InvertedIndex inverted_index_build(const Corpus *corpus, const CorpusColumn *column, InvertedIndexKind kind);
void inverted_index_free(InvertedIndex *index);

enum { MAX_CANDIDATES = 96, ACCUMULATOR_BITS = 13, ACCUMULATOR_SLOTS = 1 << ACCUMULATOR_BITS };

/* An entry's score so far, during a search. */
typedef struct {
    uint32_t entry_plus_one; /* 0 in a free slot */
    float score;
} ScoreAccumulator;

/* The entries that some searches have found. It is for one thread, and a zeroed one is empty. */
typedef struct {
    uint32_t entries[MAX_CANDIDATES];
    size_t count;
    ScoreAccumulator accumulators[ACCUMULATOR_SLOTS]; /* a hash table, which is empty between searches */
    uint16_t used_slots[ACCUMULATOR_SLOTS];
} CandidateSet;

/* Adds the `wanted` best entries to the candidates. */
void inverted_index_search(const InvertedIndex *index, const TokenizedText *text, size_t wanted,
                           CandidateSet *candidates);

/* Does nothing if the set has the entry already, or is full. */
void candidate_set_add(CandidateSet *candidates, uint32_t entry);
