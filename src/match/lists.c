#include "match/lists.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

static void set_text(ListColumn *column, uint32_t entry, const Text *text) {
    if (!text)
        return;
    while (column->texts.length <= entry * sizeof(Text *))
        buffer_append(&column->texts, &(const Text *){NULL}, sizeof(Text *));
    ((const Text **)(void *)column->texts.data)[entry] = text;
    column->filled++;
}

static void add_text(Lists *lists, ListColumn *column, uint32_t entry, const char *given) {
    if (column && given)
        set_text(column, entry, text_into_words(&lists->arena, &lists->words, given));
}

/* NULL once there are too many. */
static ListColumn *column_of_property(Lists *lists, List *list, const char *id) {
    uint32_t place = FIRST_PROPERTY_COLUMN;
    while (place < list->column_count && !text_equal(list->columns[place].title, id))
        place++;
    if (place == list->column_count && place < MOST_COLUMNS)
        list->columns[list->column_count++] =
            (ListColumn){.title = arena_text(&lists->arena, id), .is_property = true};
    return place < MOST_COLUMNS ? &list->columns[place] : NULL;
}

static void start_list(List *list) {
    static const char *const titles[] = {"identifier", "name", "description", "parent"};
    for (list->column_count = 0; list->column_count < FIRST_PROPERTY_COLUMN; list->column_count++)
        list->columns[list->column_count].title = titles[list->column_count];
}

static void join(Buffer *joined, const char *text) {
    buffer_add(joined, joined->length ? " " : "");
    buffer_add(joined, text_or(text, ""));
}

uint32_t lists_add(Lists *lists, Side side, const Entry *entry, bool (*is_evidence)(const char *property)) {
    List *list = &lists->sides[side];
    if (list->count == 0)
        start_list(list);
    uint32_t number = list->count++;
    add_text(lists, &list->columns[COLUMN_ID], number, entry->id.text);
    add_text(lists, &list->columns[COLUMN_NAME], number, entry->name.text);
    Buffer joined = {0};
    for (const FieldList *description = entry->descriptions; description; description = description->next)
        join(&joined, description->field.text);
    add_text(lists, &list->columns[COLUMN_DESCRIPTION], number, joined.data);
    for (const Property *property = entry->properties; property; property = property->next) {
        buffer_truncate(&joined, 0);
        for (const PropertyValue *value = property->values; value; value = value->next)
            join(&joined, value->value.text);
        if (joined.length > 0 && is_evidence(property->id.text))
            add_text(lists, column_of_property(lists, list, property->id.text), number, joined.data);
    }
    buffer_free(&joined);
    return number;
}

/* It is one word, whatever it is made of. */
void lists_set_parent(Lists *lists, Side side, uint32_t entry, const char *thing) {
    Text *text = arena_alloc(&lists->arena, sizeof *text + sizeof *text->words);
    text->count = 1;
    text->words[0] = lexicon_add(&lists->words, bytes_of(thing));
    text->given = text->plain = lexicon_text(&lists->words, text->words[0]);
    set_text(&lists->sides[side].columns[COLUMN_PARENT], entry, text);
}

size_t text_grams(const Text *text, bool is_joined, uint16_t grams[MOST_GRAMS]) {
    size_t count = 0;
    uint32_t window = 0;
    for (const char *at = text->plain; *at && count < MOST_GRAMS; at++) {
        if (is_joined && *at == ' ' && at != text->plain && at[1])
            continue;
        window = (window << 8 | (unsigned char)*at) & 0xFFFFFF;
        if (window > 0xFFFF)
            grams[count++] = (uint16_t)(((window + is_joined * 0x1000000U) * 0x9E3779B1U) >> 16);
    }
    return count;
}

static void count_text(ListColumn *column, const Text *text, uint32_t entry, uint32_t *last_with_gram) {
    for (uint32_t i = 0, j; i < text->count; i++) {
        for (j = 0; text->words[j] != text->words[i];)
            j++;
        column->word_counts[text->words[i]] += i == j;
    }
    for (int is_joined = 0; is_joined <= 1; is_joined++) {
        uint16_t grams[MOST_GRAMS];
        for (size_t i = 0, count = text_grams(text, is_joined, grams); i < count; i++) {
            column->gram_counts[grams[i]] += last_with_gram[grams[i]] != entry + 1;
            last_with_gram[grams[i]] = entry + 1;
        }
    }
}

static void count_column(const Lists *lists, ListColumn *column) {
    uint32_t *last_with_gram = memory_zeroed(GRAM_BUCKETS * sizeof(uint32_t));
    column->word_counts = memory_zeroed(lists->words.count * sizeof(uint32_t));
    column->gram_counts = memory_zeroed(GRAM_BUCKETS * sizeof(uint32_t));
    for (uint32_t entry = 0; entry < column->texts.length / sizeof(Text *); entry++)
        if (column_text(column, entry))
            count_text(column, column_text(column, entry), entry, last_with_gram);
    free(last_with_gram);
}

void lists_count(Lists *lists) {
    for (List *list = lists->sides; list < lists->sides + 2; list++)
        for (ListColumn *column = list->columns; column < list->columns + list->column_count; column++)
            if (column->filled)
                count_column(lists, column);
}

void lists_free(Lists *lists) {
    for (List *list = lists->sides; list < lists->sides + 2; list++) {
        for (ListColumn *column = list->columns; column < list->columns + MOST_COLUMNS; column++) {
            buffer_free(&column->texts);
            free(column->word_counts);
            free(column->gram_counts);
        }
    }
    lexicon_free(&lists->words);
    arena_free(&lists->arena);
}
