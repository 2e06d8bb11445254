#include "match/corpus.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "match/trigrams.h"

static void set_text(CorpusColumn *column, uint32_t entry, const TokenizedText *text) {
    if (!text)
        return;
    while (column->texts.count <= entry)
        ARRAY_ADD(&column->texts, NULL);
    column->texts.items[entry] = text;
    column->text_count++;
}

static void add_text(Corpus *corpus, CorpusColumn *column, uint32_t entry, const char *original) {
    if (column && original)
        set_text(column, entry, text_tokenize(&corpus->arena, &corpus->lexicon, original));
}

/* Returns NULL once there are too many columns. */
static CorpusColumn *find_or_add_property_column(Corpus *corpus, CorpusSide *list, const char *id) {
    for (uint32_t i = FIRST_PROPERTY_COLUMN; i < list->column_count; i++)
        if (text_equal(list->columns[i].title, id))
            return &list->columns[i];
    if (list->column_count == MAX_CORPUS_COLUMNS)
        return NULL;
    CorpusColumn *column = &list->columns[list->column_count++];
    *column = (CorpusColumn){.title = arena_text(&corpus->arena, id), .is_property = true};
    return column;
}

static void add_field_columns(CorpusSide *list) {
    list->columns[COLUMN_ID].title = "identifier";
    list->columns[COLUMN_NAME].title = "name";
    list->columns[COLUMN_DESCRIPTION].title = "description";
    list->columns[COLUMN_PARENT].title = "parent";
    list->column_count = FIRST_PROPERTY_COLUMN;
}

static void join_with_blank(Buffer *joined, const char *text) {
    if (joined->length > 0)
        buffer_add_char(joined, ' ');
    buffer_add(joined, text_or(text, ""));
}

uint32_t corpus_add_entry(Corpus *corpus, Side side, const Entry *entry,
                          bool (*is_compared)(const char *property)) {
    CorpusSide *list = &corpus->sides[side];
    if (list->entry_count == 0)
        add_field_columns(list);
    uint32_t number = list->entry_count++;
    add_text(corpus, &list->columns[COLUMN_ID], number, entry->id.text);
    add_text(corpus, &list->columns[COLUMN_NAME], number, entry->name.text);

    Buffer joined = {0};
    for (const FieldList *description = entry->descriptions; description; description = description->next)
        join_with_blank(&joined, description->field.text);
    add_text(corpus, &list->columns[COLUMN_DESCRIPTION], number, joined.data);

    for (const Property *property = entry->properties; property; property = property->next) {
        buffer_truncate(&joined, 0);
        for (const PropertyValue *value = property->values; value; value = value->next)
            join_with_blank(&joined, value->value.text);
        if (joined.length > 0 && is_compared(property->id.text))
            add_text(corpus, find_or_add_property_column(corpus, list, property->id.text), number,
                     joined.data);
    }
    buffer_free(&joined);
    return number;
}

/* The key is one word, whatever it is made of, and has no blanks around it. */
void corpus_set_parent(Corpus *corpus, Side side, uint32_t entry, const char *parent_key) {
    TokenizedText *text = arena_alloc(&corpus->arena, sizeof *text + sizeof *text->words);
    text->count = 1;
    text->words[0] = lexicon_add(&corpus->lexicon, bytes_of(parent_key));
    text->original = lexicon_text(&corpus->lexicon, text->words[0]);
    text->normalised = text->original;
    set_text(&corpus->sides[side].columns[COLUMN_PARENT], entry, text);
}

static bool repeats_earlier_word(const TokenizedText *text, uint32_t place) {
    for (uint32_t earlier = 0; earlier < place; earlier++)
        if (text->words[earlier] == text->words[place])
            return true;
    return false;
}

static void count_words(CorpusColumn *column, const TokenizedText *text) {
    for (uint32_t place = 0; place < text->count; place++)
        if (!repeats_earlier_word(text, place))
            column->word_frequencies[text->words[place]]++;
}

/* `last_counted` holds for each trigram one more than the last entry that it was counted for. */
static void count_trigrams(CorpusColumn *column, uint32_t entry, TrigramSpacing spacing,
                           uint32_t *last_counted) {
    uint16_t trigrams[MAX_TRIGRAMS];
    size_t count = text_trigrams(column_text(column, entry), spacing, trigrams);
    for (size_t i = 0; i < count; i++) {
        if (last_counted[trigrams[i]] != entry + 1)
            column->trigram_frequencies[trigrams[i]]++;
        last_counted[trigrams[i]] = entry + 1;
    }
}

static void count_column(const Corpus *corpus, CorpusColumn *column) {
    uint32_t *last_counted = memory_zeroed(TRIGRAM_BUCKETS * sizeof(uint32_t));
    column->word_frequencies = memory_zeroed(corpus->lexicon.count * sizeof(uint32_t));
    column->trigram_frequencies = memory_zeroed(TRIGRAM_BUCKETS * sizeof(uint32_t));
    for (uint32_t entry = 0; entry < column->texts.count; entry++) {
        const TokenizedText *text = column_text(column, entry);
        if (!text)
            continue;
        count_words(column, text);
        count_trigrams(column, entry, WORDS_APART, last_counted);
        count_trigrams(column, entry, WORDS_JOINED, last_counted);
    }
    free(last_counted);
}

void corpus_count_frequencies(Corpus *corpus) {
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        CorpusSide *list = &corpus->sides[side];
        for (uint32_t i = 0; i < list->column_count; i++)
            if (list->columns[i].text_count > 0)
                count_column(corpus, &list->columns[i]);
    }
}

void corpus_free(Corpus *corpus) {
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        for (uint32_t i = 0; i < MAX_CORPUS_COLUMNS; i++) {
            CorpusColumn *column = &corpus->sides[side].columns[i];
            ARRAY_FREE(&column->texts);
            free(column->word_frequencies);
            free(column->trigram_frequencies);
        }
    }
    lexicon_free(&corpus->lexicon);
    arena_free(&corpus->arena);
}
