/* corpus.h: the two lists, column by column, as words; and how many entries have each word and trigram. */
#pragma once

#include "base/array.h"
#include "match/side.h"
#include "match/words.h"
#include "registry/model.h"

enum {
    COLUMN_ID,
    COLUMN_NAME,
    COLUMN_DESCRIPTION,
    COLUMN_PARENT,
    FIRST_PROPERTY_COLUMN,
    MAX_CORPUS_COLUMNS = 28
};

/* One field or property of one list. */
typedef struct {
    const char *title;
    bool is_property;
    ARRAY_OF(const TokenizedText *) texts; /* by entry, up to the last that has one */
    uint32_t text_count;                   /* how many of those are not NULL */
    /* Document frequencies: how many of the texts have each word, and each trigram. */
    uint32_t *word_frequencies, *trigram_frequencies;
} CorpusColumn;

typedef struct {
    CorpusColumn columns[MAX_CORPUS_COLUMNS];
    uint32_t column_count, entry_count;
} CorpusSide;

/* A zeroed Corpus is empty. */
typedef struct {
    Arena arena;
    Lexicon lexicon;
    CorpusSide sides[2];
} Corpus;

/* As matcher_add_entry and matcher_set_parent. */
uint32_t corpus_add_entry(Corpus *corpus, Side side, const Entry *entry,
                          bool (*is_compared)(const char *property));
void corpus_set_parent(Corpus *corpus, Side side, uint32_t entry, const char *parent_key);

/* Call it once, after the last entry. */
void corpus_count_frequencies(Corpus *corpus);
void corpus_free(Corpus *corpus);

/* NULL if the entry has no text in this column. */
static inline const TokenizedText *column_text(const CorpusColumn *column, uint32_t entry) {
    return entry < column->texts.count ? column->texts.items[entry] : NULL;
}
