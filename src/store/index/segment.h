/* segment.h: one segment of the index, gathered in memory. Private to store/. */
#pragma once

#include "base/array.h"
#include "base/lexicon.h"
#include "registry/terms.h"
#include "store/session/params.h"

typedef struct {
    int64_t since;
    int32_t category_key;
    const char *id, *source;
} SegmentKey;

/* That an entry has a term. Both are numbered from 0 within the segment. */
typedef struct {
    uint32_t term, entry;
} Posting;

typedef struct {
    uint32_t count;  /* of the entries that have the term */
    uint32_t latest; /* the last of them, plus one */
} TermCount;

/* A zeroed Segment is empty. */
typedef struct {
    Lexicon terms, sources;
    Arena arena;
    ARRAY_OF(SegmentKey) keys; /* by entry */
    ARRAY_OF(Posting) postings;
    ARRAY_OF(TermCount) term_counts; /* by term */
    size_t entry_count;
} Segment;

/* Copies what it keeps. */
void segment_add(Segment *segment, SegmentKey key, const IndexedEntry *entry);

bool segment_is_full(const Segment *segment);

/* Adds two parameters, the arrays of its rows for index_key and index_term, and leaves the segment empty. */
void segment_write(Segment *segment, int64_t number, Params *params);

void segment_free(Segment *segment);
