#include "registry/terms.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/criteria.h"
#include "registry/search_words.h"

enum {
    TERM_CHARACTERS = 60,
    NUMBER_DIGITS = 16,
    LONGEST_PROPERTY_OF_NUMBERS = TERM_CHARACTERS - NUMBER_DIGITS - 2,
};

/* terms.h says what each is for. */
typedef enum {
    TERM_IDENTIFIER = 'i',
    TERM_NAME = 'l',
    TERM_WORD_PAIR = 'n',
    TERM_WORD = 'd',
    TERM_SOURCE = 's',
    TERM_VALUE = 'v',
    TERM_FIRST_NUMBER = 'f',
    TERM_FURTHER_NUMBER = 'm',
    TERM_LARGE_PROPERTIES = 'x',
} TermKind;

#define END_OF_TERM '\x01'

typedef struct {
    Buffer term, joined_words;
    TermHandler *handler;
    void *argument;
} TermBuilder;

static void start_term(TermBuilder *terms, TermKind kind) {
    buffer_truncate(&terms->term, 0);
    buffer_add_char(&terms->term, (char)kind);
}

static void add_part(TermBuilder *terms, Bytes part, char end) {
    buffer_append(&terms->term, part.data, part.length);
    buffer_add_char(&terms->term, end);
}

/* How many bytes its first TERM_CHARACTERS characters take. */
static size_t length_to_keep(const Buffer *term) {
    if (term->length <= TERM_CHARACTERS)
        return term->length;
    size_t characters = 0;
    for (size_t length = 0; length < term->length; length++) {
        bool is_continuation = text_is_continuation(term->data[length]);
        if (is_continuation)
            continue;
        if (characters == TERM_CHARACTERS)
            return length;
        characters++;
    }
    return term->length;
}

static void emit_term(TermBuilder *terms) {
    buffer_truncate(&terms->term, length_to_keep(&terms->term));
    buffer_add_char(&terms->term, END_OF_TERM);
    terms->handler(terms->argument, buffer_bytes(&terms->term));
}

static void emit_in_lower_case(TermBuilder *terms) {
    for (char *at = terms->term.data; *at; at++)
        if (*at >= 'A' && *at <= 'Z')
            *at = (char)(*at - 'A' + 'a');
    emit_term(terms);
}

static void add_single_words(TermBuilder *terms, const char *text, CamelCase camel_case) {
    Bytes word = search_word_next(&text, camel_case);
    while (word.length > 0) {
        start_term(terms, TERM_WORD);
        add_part(terms, word, ' ');
        emit_in_lower_case(terms);
        word = search_word_next(&text, camel_case);
    }
}

/* A label is an identifier or a name. */
static void add_label(TermBuilder *terms, TermKind kind, const char *label) {
    const char *rest = label;
    buffer_truncate(&terms->joined_words, 0);
    Bytes word = search_word_next(&rest, KEEP_CAMEL_CASE);
    while (word.length > 0) {
        Bytes next = search_word_next(&rest, KEEP_CAMEL_CASE);
        buffer_append(&terms->joined_words, word.data, word.length);
        start_term(terms, TERM_WORD_PAIR);
        add_part(terms, word, ' ');
        if (next.length > 0)
            add_part(terms, next, ' ');
        emit_in_lower_case(terms);
        word = next;
    }
    start_term(terms, kind);
    add_part(terms, buffer_bytes(&terms->joined_words), ' ');
    emit_in_lower_case(terms);
    if (text_has_camel_case(label))
        add_single_words(terms, label, SPLIT_CAMEL_CASE);
}

/* Two numbers that are very close may get the same digits, but never the wrong order. */
static void add_sortable_number(Buffer *term, const char *number) {
    double value = strtod(number, NULL) + 0.0; /* so that -0 is 0 */
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t sign = 1ULL << 63;
    bits = (bits & sign) ? ~bits : bits | sign;
    for (int digit = NUMBER_DIGITS - 1; digit >= 0; digit--)
        buffer_add_char(term, "0123456789abcdef"[(bits >> (4 * digit)) & 0xF]);
}

static void add_property(TermBuilder *terms, const Property *property) {
    Bytes id = bytes_of(property->id.text);
    TermKind kind_of_number = TERM_FIRST_NUMBER;
    const PropertyValue no_value = {0};
    for (const PropertyValue *value = property->values ? property->values : &no_value; value;
         value = value->next) {
        const char *text = value->value.text;
        start_term(terms, TERM_VALUE);
        add_part(terms, id, '\t');
        if (text)
            add_part(terms, bytes_of(text), '\t');
        emit_term(terms);
        if (!text || id.length > LONGEST_PROPERTY_OF_NUMBERS || !value_is_number(text))
            continue;
        start_term(terms, kind_of_number);
        add_part(terms, id, '\t');
        add_sortable_number(&terms->term, text);
        emit_term(terms);
        kind_of_number = TERM_FURTHER_NUMBER;
    }
}

void terms_of_entry(const IndexedEntry *entry, TermHandler *handler, void *argument) {
    TermBuilder terms = {.handler = handler, .argument = argument};
    add_label(&terms, TERM_IDENTIFIER, entry->id);
    add_label(&terms, TERM_NAME, entry->name);
    add_single_words(&terms, entry->descriptions, KEEP_CAMEL_CASE);
    start_term(&terms, TERM_SOURCE);
    add_part(&terms, bytes_of(entry->source), '\t');
    emit_term(&terms);
    for (const Property *property = entry->properties; property; property = property->next)
        add_property(&terms, property);
    if (entry->has_large_properties) {
        start_term(&terms, TERM_LARGE_PROPERTIES);
        emit_term(&terms);
    }
    buffer_free(&terms.term);
    buffer_free(&terms.joined_words);
}

const char *term_prefix_of_first_numbers(Arena *arena, const char *property) {
    return strlen(property) <= LONGEST_PROPERTY_OF_NUMBERS
               ? arena_printf(arena, "%c%s\t", TERM_FIRST_NUMBER, property)
               : NULL;
}

static TermRange *range_new(Arena *arena, const char *first, const char *last, TermRange *next) {
    TermRange *range = ARENA_NEW(arena, TermRange);
    *range = (TermRange){.next = next, .first = first, .last = text_or(last, first)};
    return range;
}

static TermRange *number_ranges(Arena *arena, const char *property, const Condition *test) {
    ConditionKind kind = test->kind;
    bool is_bounded_below =
        kind == CONDITION_EQUAL || kind == CONDITION_GREATER || kind == CONDITION_AT_LEAST;
    bool is_bounded_above = kind == CONDITION_EQUAL || kind == CONDITION_LESS || kind == CONDITION_AT_MOST;
    Buffer digits = {0};
    add_sortable_number(&digits, text_or(test->value, "0"));
    const char *bound = text_take_buffer(arena, &digits);
    const char *lowest = is_bounded_below ? bound : "";
    const char *highest = is_bounded_above ? bound : "";
    static const TermKind kinds[] = {TERM_FIRST_NUMBER, TERM_FURTHER_NUMBER};
    TermRange *ranges = NULL;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        const char *first = arena_printf(arena, "%c%s\t%s", kinds[i], property, lowest);
        const char *last = arena_printf(arena, "%c%s\t%s", kinds[i], property, highest);
        ranges = range_new(arena, first, last, ranges);
    }
    return ranges;
}

static bool is_text_equality(const Condition *test, Subject subject) {
    return test->kind == CONDITION_EQUAL && test->subject == subject && test->comparison == COMPARE_TEXT;
}

static TermRange *property_ranges(Arena *arena, const Condition *tests) {
    const char *id = NULL;
    const Condition *value = NULL;
    for (const Condition *test = tests; test; test = test->next) {
        if (is_text_equality(test, SUBJECT_PROPERTY_ID))
            id = test->value;
        if (condition_is_test(test) && test->subject == SUBJECT_VALUE)
            value = test;
    }
    if (!id)
        return NULL;
    if (value && value->comparison == COMPARE_NUMBER && strlen(id) <= LONGEST_PROPERTY_OF_NUMBERS)
        return number_ranges(arena, id, value);
    const char *value_start = "";
    if (value && value->kind == CONDITION_MATCHES)
        value_start = value->value;
    else if (value && is_text_equality(value, SUBJECT_VALUE))
        value_start = arena_printf(arena, "%s\t", value->value);
    return range_new(arena, arena_printf(arena, "%c%s\t%s", TERM_VALUE, id, value_start), NULL, NULL);
}

static TermRange *ranges_of_clause(Arena *arena, const Condition *condition, bool with_properties);

/* An entry that meets all of the conditions meets the first that has ranges. */
static TermRange *ranges_of_first(Arena *arena, const Condition *conditions, bool with_properties) {
    for (const Condition *condition = conditions; condition; condition = condition->next) {
        TermRange *ranges = ranges_of_clause(arena, condition, with_properties);
        if (ranges)
            return ranges;
    }
    return NULL;
}

/* For an entry that meets any of the conditions. If one of them has no ranges, it could have any terms. */
static TermRange *ranges_of_each(Arena *arena, const Condition *conditions, bool with_properties) {
    TermRange *ranges = NULL;
    TermRange **tail = &ranges;
    for (const Condition *condition = conditions; condition; condition = condition->next) {
        *tail = ranges_of_clause(arena, condition, with_properties);
        if (!*tail)
            return NULL;
        while (*tail)
            tail = &(*tail)->next;
    }
    return ranges;
}

/* Every entry that meets the condition has a term in one of these. NULL if there are no such ranges. */
static TermRange *ranges_of_clause(Arena *arena, const Condition *condition, bool with_properties) {
    if (is_text_equality(condition, SUBJECT_SOURCE))
        return range_new(arena, arena_printf(arena, "%c%s\t", TERM_SOURCE, condition->value), NULL, NULL);
    switch (condition->kind) {
    case CONDITION_ANY_PROPERTY:
        return with_properties ? property_ranges(arena, condition->children) : NULL;
    case CONDITION_ALL:
        return ranges_of_first(arena, condition->children, with_properties);
    case CONDITION_ANY:
        return ranges_of_each(arena, condition->children, with_properties);
    default:
        return NULL;
    }
}

/* Appends at `tail`, and returns the new one. */
static TermRange **add_clauses(Arena *arena, const Condition *condition, bool with_properties,
                               int *clause_count, TermRange **tail) {
    const Condition *children = condition->children;
    bool has_one_child = children && !children->next;
    if (condition->kind == CONDITION_ALL || (condition->kind == CONDITION_ANY && has_one_child)) {
        for (const Condition *child = children; child; child = child->next)
            tail = add_clauses(arena, child, with_properties, clause_count, tail);
        return tail;
    }
    *tail = ranges_of_clause(arena, condition, with_properties);
    if (*tail)
        ++*clause_count;
    for (; *tail; tail = &(*tail)->next)
        (*tail)->clause = *clause_count;
    return tail;
}

TermRange *term_ranges_of_condition(Arena *arena, const Condition *condition, bool with_properties) {
    TermRange *ranges = NULL;
    int clause_count = 0;
    if (condition)
        add_clauses(arena, condition, with_properties, &clause_count, &ranges);
    return ranges;
}
