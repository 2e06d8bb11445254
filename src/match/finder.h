/* finder.h: the few entries of a column that are most like a text, from an inverted index.
 *
 * A search reads the rarest of its text's features first, and only so many entries in all. So its time does
 * not grow with the list, whatever the entries have in common. */
#pragma once

#include "match/lists.h"

typedef enum { BY_WORDS, BY_GRAMS } FinderKind;

typedef struct {
    FinderKind kind;
    const Lexicon *words;
    uint32_t entry_count, mask;
    uint32_t *starts, *entries; /* by the hash of a feature */
    float *scales;              /* by entry: less for one that has many rare features */
} Finder;

/* By words, a feature is a run of one to four of them. */
Finder finder_build(const Lists *lists, const ListColumn *column, FinderKind kind);
void finder_free(Finder *finder);

enum { MOST_FOUND = 96, TALLY_SLOTS = 8192 };

/* One thread's. Zeroed, it has found nothing. */
typedef struct {
    uint32_t entries[MOST_FOUND];
    size_t count;
    struct {
        uint32_t ordinal; /* the entry plus one */
        float sum;
    } tallies[TALLY_SLOTS];
    uint16_t used[TALLY_SLOTS];
} Findings;

/* Adds those of the best `wanted` that are not there yet. */
void finder_search(const Finder *finder, const Text *text, size_t wanted, Findings *findings);
void findings_add(Findings *findings, uint32_t entry);
