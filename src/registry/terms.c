#include "registry/terms.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "registry/criteria.h"

enum {
    TERM_CHARACTERS = 60,
    NUMBER_DIGITS = 16,
    LONGEST_PROPERTY_OF_NUMBERS = TERM_CHARACTERS - NUMBER_DIGITS - 2,
};

typedef struct {
    Buffer term, gist;
    TermHandler *handler;
    void *argument;
} Terms;

static void start_term(Terms *terms, char kind) {
    buffer_truncate(&terms->term, 0);
    buffer_add_char(&terms->term, kind);
}

static void add_part(Terms *terms, Bytes part, char end) {
    buffer_append(&terms->term, part.data, part.length);
    buffer_add_char(&terms->term, end);
}

static void end_term(Terms *terms) {
    Buffer *term = &terms->term;
    size_t length = term->length <= TERM_CHARACTERS ? term->length : 0;
    for (size_t characters = 0; length < term->length; length++)
        if ((term->data[length] & 0xC0) != 0x80 && characters++ == TERM_CHARACTERS)
            break;
    buffer_truncate(term, length);
    buffer_add_char(term, '\x01');
    terms->handler(terms->argument, buffer_bytes(term));
}

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static bool is_small(char character) {
    return character >= 'a' && character <= 'z';
}

static bool is_capital(char character) {
    return character >= 'A' && character <= 'Z';
}

static bool is_letter(char character) {
    return is_small(character) || is_capital(character) || (unsigned char)character >= 0x80;
}

/* Empty at the end. With `by_case`, a capital after a small letter starts a word. */
static Bytes next_word(const char **rest, bool by_case) {
    const char *start = *rest;
    while (*start && !is_digit(*start) && !is_letter(*start))
        start++;
    while (*start == '0' && is_digit(start[1]))
        start++;
    const char *end = start + (*start != '\0');
    while (is_digit(*start) ? is_digit(*end)
                            : is_letter(*end) && !(by_case && is_capital(*end) && is_small(end[-1])))
        end++;
    *rest = end;
    return (Bytes){start, (size_t)(end - start)};
}

static void end_words(Terms *terms) {
    for (char *at = terms->term.data; *at; at++)
        *at = (char)(is_capital(*at) ? *at - 'A' + 'a' : *at);
    end_term(terms);
}

static void add_single_words(Terms *terms, const char *text, bool by_case) {
    for (Bytes word; (word = next_word(&text, by_case)).length;) {
        start_term(terms, 'd');
        add_part(terms, word, ' ');
        end_words(terms);
    }
}

static bool has_inner_capital(const char *text) {
    while (*text && !(is_small(*text) && is_capital(text[1])))
        text++;
    return *text != '\0';
}

static void add_label(Terms *terms, char kind, const char *label) {
    const char *rest = label;
    buffer_truncate(&terms->gist, 0);
    for (Bytes word = next_word(&rest, false), next; word.length; word = next) {
        next = next_word(&rest, false);
        buffer_append(&terms->gist, word.data, word.length);
        start_term(terms, 'n');
        add_part(terms, word, ' ');
        if (next.length)
            add_part(terms, next, ' ');
        end_words(terms);
    }
    start_term(terms, kind);
    add_part(terms, buffer_bytes(&terms->gist), ' ');
    end_words(terms);
    if (has_inner_capital(label))
        add_single_words(terms, label, true);
}

/* Two numbers that are very close may get the same digits, but never the wrong order. */
static void add_sortable(Buffer *term, const char *number) {
    double value = strtod(number, NULL) + 0.0; /* so that -0 is 0 */
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits = bits >> 63 ? ~bits : bits | 1ULL << 63;
    for (int digit = NUMBER_DIGITS - 1; digit >= 0; digit--)
        buffer_add_char(term, "0123456789abcdef"[bits >> 4 * digit & 15]);
}

static void add_property(Terms *terms, const Property *property) {
    Bytes id = bytes_of(property->id.text);
    char kind_of_number = 'f';
    for (const PropertyValue *value = property->values ? property->values : &(PropertyValue){0}; value;
         value = value->next) {
        const char *text = value->value.text;
        start_term(terms, 'v');
        add_part(terms, id, '\t');
        if (text)
            add_part(terms, bytes_of(text), '\t');
        end_term(terms);
        if (!text || id.length > LONGEST_PROPERTY_OF_NUMBERS || !value_is_number(text))
            continue;
        start_term(terms, kind_of_number);
        add_part(terms, id, '\t');
        add_sortable(&terms->term, text);
        end_term(terms);
        kind_of_number = 'm';
    }
}

void terms_of_entry(const IndexedEntry *entry, TermHandler *handler, void *argument) {
    Terms terms = {.handler = handler, .argument = argument};
    add_label(&terms, 'i', entry->id);
    add_label(&terms, 'l', entry->name);
    add_single_words(&terms, entry->descriptions, false);
    start_term(&terms, 's');
    add_part(&terms, bytes_of(entry->source), '\t');
    end_term(&terms);
    for (const Property *property = entry->properties; property; property = property->next)
        add_property(&terms, property);
    if (entry->has_large_properties) {
        start_term(&terms, 'x');
        end_term(&terms);
    }
    buffer_free(&terms.term);
    buffer_free(&terms.gist);
}

const char *terms_of_first_numbers(Arena *arena, const char *property) {
    return strlen(property) <= LONGEST_PROPERTY_OF_NUMBERS ? arena_printf(arena, "f%s\t", property) : NULL;
}

static TermRange *range_new(Arena *arena, const char *first, const char *last, TermRange *next) {
    TermRange *range = ARENA_NEW(arena, TermRange);
    *range = (TermRange){.next = next, .first = first, .last = text_or(last, first)};
    return range;
}

static TermRange *number_ranges(Arena *arena, const char *property, const Condition *test) {
    ConditionKind kind = test->kind;
    bool is_bounded_below =
             kind == CONDITION_EQUAL || kind == CONDITION_GREATER || kind == CONDITION_AT_LEAST,
         is_bounded_above = kind == CONDITION_EQUAL || kind == CONDITION_LESS || kind == CONDITION_AT_MOST;
    Buffer digits = {0};
    add_sortable(&digits, text_or(test->value, "0"));
    const char *bound = text_take(arena, &digits);
    TermRange *ranges = NULL;
    for (const char *letter = "fm"; *letter; letter++)
        ranges = range_new(
            arena, arena_printf(arena, "%c%s\t%s", *letter, property, is_bounded_below ? bound : ""),
            arena_printf(arena, "%c%s\t%s", *letter, property, is_bounded_above ? bound : ""), ranges);
    return ranges;
}

static bool is_text_equality(const Condition *test, Subject subject) {
    return test->kind == CONDITION_EQUAL && test->subject == subject && test->comparison == COMPARE_TEXT;
}

static TermRange *property_ranges(Arena *arena, const Condition *tests) {
    const char *id = NULL, *start = "";
    const Condition *value = NULL;
    for (const Condition *test = tests; test; test = test->next) {
        id = is_text_equality(test, SUBJECT_PROPERTY_ID) ? test->value : id;
        value = condition_is_test(test) && test->subject == SUBJECT_VALUE ? test : value;
    }
    if (!id)
        return NULL;
    if (value && value->comparison == COMPARE_NUMBER && strlen(id) <= LONGEST_PROPERTY_OF_NUMBERS)
        return number_ranges(arena, id, value);
    if (value && (value->kind == CONDITION_MATCHES || is_text_equality(value, SUBJECT_VALUE)))
        start = arena_printf(arena, "%s%s", value->value, value->kind == CONDITION_MATCHES ? "" : "\t");
    return range_new(arena, arena_printf(arena, "v%s\t%s", id, start), NULL, NULL);
}

static TermRange **end_of(TermRange **ranges) {
    while (*ranges)
        ranges = &(*ranges)->next;
    return ranges;
}

/* The ranges of one need, or NULL. */
static TermRange *ranges_for(Arena *arena, const Condition *condition, bool with_properties) {
    if (is_text_equality(condition, SUBJECT_SOURCE))
        return range_new(arena, arena_printf(arena, "s%s\t", condition->value), NULL, NULL);
    if (condition->kind == CONDITION_ANY_PROPERTY)
        return with_properties ? property_ranges(arena, condition->children) : NULL;
    bool is_any = condition->kind == CONDITION_ANY;
    TermRange *ranges = NULL, **tail = &ranges;
    for (const Condition *child = is_any || condition->kind == CONDITION_ALL ? condition->children : NULL;
         child; child = child->next, tail = end_of(tail)) {
        *tail = ranges_for(arena, child, with_properties);
        if (is_any != (*tail != NULL))
            return *tail;
    }
    return ranges;
}

static TermRange **add_needs(Arena *arena, const Condition *condition, bool with_properties, int *count,
                             TermRange **tail) {
    const Condition *children = condition->children;
    if (condition->kind == CONDITION_ALL ||
        (condition->kind == CONDITION_ANY && children && !children->next)) {
        for (; children; children = children->next)
            tail = add_needs(arena, children, with_properties, count, tail);
        return tail;
    }
    *tail = ranges_for(arena, condition, with_properties);
    for (*count += *tail != NULL; *tail; tail = &(*tail)->next)
        (*tail)->need = *count;
    return tail;
}

TermRange *terms_of_condition(Arena *arena, const Condition *condition, bool with_properties) {
    TermRange *ranges = NULL;
    if (condition)
        add_needs(arena, condition, with_properties, &(int){0}, &ranges);
    return ranges;
}
