/* segment.h: one segment of the index, gathered in memory. Private to store/. */
#pragma once

#include "base/lexicon.h"
#include "registry/terms.h"
#include "store/session/params.h"

/* A zeroed Segment is empty. */
typedef struct {
    Lexicon terms, sources;
    Arena arena;
    Buffer keys, postings;
    Buffer term_counts; /* by term */
    size_t entry_count;
} Segment;

typedef struct {
    int64_t since;
    int32_t category_key;
    const char *id, *source;
} SegmentKey;

/* Copies what it keeps. */
void segment_add(Segment *segment, SegmentKey key, const IndexedEntry *entry);

bool segment_is_full(const Segment *segment);

/* Adds two parameters, the arrays of its rows for index_key and index_term, and leaves the segment empty. */
void segment_write(Segment *segment, int64_t number, Params *params);

void segment_free(Segment *segment);
