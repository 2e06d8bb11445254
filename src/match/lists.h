/* lists.h: the two lists, field by field, as words. */
#pragma once

#include "match/match.h"
#include "match/words.h"

enum { COLUMN_ID, COLUMN_NAME, COLUMN_DESCRIPTION, COLUMN_PARENT, FIRST_PROPERTY_COLUMN, MOST_COLUMNS = 28 };

enum { GRAM_BUCKETS = 1 << 16 };

/* One field or property of one list. */
typedef struct {
    const char *title;
    bool is_property;
    Buffer texts; /* a pointer for each entry, up to the last that has one */
    uint32_t filled;
    uint32_t *word_counts, *gram_counts; /* how many of the texts have each */
} ListColumn;

typedef struct {
    ListColumn columns[MOST_COLUMNS];
    uint32_t column_count, count;
} List;

typedef struct {
    Arena arena;
    Lexicon words;
    List sides[2];
} Lists;

uint32_t lists_add(Lists *lists, Side side, const Entry *entry, bool (*is_evidence)(const char *property));
void lists_set_parent(Lists *lists, Side side, uint32_t entry, const char *thing);

/* After the last entry. */
void lists_count(Lists *lists);
void lists_free(Lists *lists);

/* NULL if it has none. */
static inline const Text *column_text(const ListColumn *column, uint32_t entry) {
    return entry < column->texts.length / sizeof(Text *) ? ((const Text **)(void *)column->texts.data)[entry]
                                                         : NULL;
}

enum { MOST_GRAMS = 256 };

/* The buckets of its runs of three characters, with the words apart or run together. Some may repeat. */
size_t text_grams(const Text *text, bool is_joined, uint16_t grams[MOST_GRAMS]);
