#include "unit.h"

#include "registry/search_words.h"
#include "registry/terms.h"

static void assert_words(const char *text, CamelCase camel_case, const char *expected) {
    Buffer words = {0};
    for (Bytes word = search_word_next(&text, camel_case); word.length > 0;
         word = search_word_next(&text, camel_case))
        buffer_printf(&words, "%.*s|", (int)word.length, word.data);
    assert_string_equal(buffer_text(&words), expected);
    buffer_free(&words);
}

static void words_are_runs_of_letters_or_of_digits(void **state) {
    (void)state;
    assert_words("P-0101A", KEEP_CAMEL_CASE, "P|101|A|");
    assert_words("000_100.05", KEEP_CAMEL_CASE, "0|100|5|");
    assert_words("насос2", KEEP_CAMEL_CASE, "насос|2|");
    assert_words(" -/ ", KEEP_CAMEL_CASE, "");
    assert_words("FeedPumpXY", KEEP_CAMEL_CASE, "FeedPumpXY|");
    assert_words("FeedPumpXY", SPLIT_CAMEL_CASE, "Feed|Pump|XY|");
    assert_true(text_has_camel_case("kW"));
    assert_false(text_has_camel_case("XMLfile a-B"));
}

/* Writes the byte that ends each term as "|". */
static void collect_term(void *terms, Bytes term) {
    assert_int_equal(term.data[term.length - 1], 1);
    buffer_printf(terms, "%.*s|", (int)term.length - 1, term.data);
}

static void assert_terms(IndexedEntry entry, const char *expected) {
    Buffer terms = {0};
    terms_of_entry(&entry, collect_term, &terms);
    assert_string_equal(buffer_text(&terms), expected);
    buffer_free(&terms);
}

static void labels_and_descriptions_give_terms_in_lower_case(void **state) {
    (void)state;
    assert_terms(
        (IndexedEntry){.source = "ERP", .id = "P-0101", .name = "FeedPump", .descriptions = "Spare, 2"},
        "np 101 |n101 |ip101 |"
        "nfeedpump |lfeedpump |dfeed |dpump |"
        "dspare |d2 |"
        "sERP\t|");
}

/* In IEEE 754, 1 is 3ff0... and -2 is c000... A positive number gets its sign bit set, and a negative one is
 * inverted. */
static void properties_give_their_values_and_numbers_that_sort(void **state) {
    (void)state;
    PropertyValue minus_zero = {.value.text = "-0"};
    PropertyValue minus_two = {.next = &minus_zero, .value.text = "-2"};
    PropertyValue one = {.next = &minus_two, .value.text = "1"};
    PropertyValue word = {.next = &one, .value.text = "Off"};
    Property empty = {.id.text = "Spare"};
    Property power = {.next = &empty, .id.text = "kW", .values = &word};
    assert_terms((IndexedEntry){"S", "", "", "", .properties = &power}, "i |l |sS\t|vkW\tOff\t|"
                                                                        "vkW\t1\t|fkW\tbff0000000000000|"
                                                                        "vkW\t-2\t|mkW\t3fffffffffffffff|"
                                                                        "vkW\t-0\t|mkW\t8000000000000000|"
                                                                        "vSpare\t|");
    assert_terms((IndexedEntry){"S", "", "", "", .has_large_properties = true}, "i |l |sS\t|x|");
}

static char *repeated(Arena *arena, const char *text, int times) {
    Buffer all = {0};
    for (int i = 0; i < times; i++)
        buffer_add(&all, text);
    return text_take_buffer(arena, &all);
}

static void terms_are_cut_at_sixty_characters(void **state) {
    (void)state;
    Arena arena = {0};
    assert_terms((IndexedEntry){repeated(&arena, "я", 70), "", "", .descriptions = ""},
                 arena_printf(&arena, "i |l |s%s|", repeated(&arena, "я", 59)));
    /* A letter, the ID, a tab and 16 digits must fit. */
    assert_non_null(term_prefix_of_first_numbers(&arena, repeated(&arena, "p", 42)));
    assert_null(term_prefix_of_first_numbers(&arena, repeated(&arena, "p", 43)));
    assert_string_equal(term_prefix_of_first_numbers(&arena, "kW"), "fkW\t");
    arena_free(&arena);
}

static void assert_ranges(Arena *arena, const Condition *condition, bool with_properties,
                          const char *expected) {
    Buffer text = {0};
    for (const TermRange *range = term_ranges_of_condition(arena, condition, with_properties); range;
         range = range->next)
        buffer_printf(&text, "%d:%s..%s|", range->clause, range->first, range->last);
    assert_string_equal(text_take_buffer(arena, &text), expected);
}

static Condition *group_of(Arena *arena, ConditionKind kind, const Condition *first,
                           const Condition *second) {
    Condition *group = condition_group(arena, kind);
    condition_add(arena, group, second);
    condition_add(arena, group, first);
    return group;
}

static void and_makes_clauses_and_or_widens_one(void **state) {
    (void)state;
    Arena arena = {0};
    Condition *a = condition_test(&arena, CONDITION_EQUAL, SUBJECT_SOURCE, "A");
    Condition *b = condition_test(&arena, CONDITION_EQUAL, SUBJECT_SOURCE, "B");
    Condition *unindexed = condition_test(&arena, CONDITION_EQUAL, SUBJECT_OWNER, "C");
    assert_ranges(&arena, NULL, true, "");
    assert_ranges(&arena, group_of(&arena, CONDITION_ALL, a, b), true, "1:sA\t..sA\t|2:sB\t..sB\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY, a, b), true, "1:sA\t..sA\t|1:sB\t..sB\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ALL, unindexed, b), true, "1:sB\t..sB\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY, a, unindexed), true, "");
    assert_ranges(&arena, group_of(&arena, CONDITION_NOT_ALL, a, b), true, "");
    Condition *nested = group_of(&arena, CONDITION_ANY, group_of(&arena, CONDITION_ALL, unindexed, a), b);
    assert_ranges(&arena, nested, true, "1:sA\t..sA\t|1:sB\t..sB\t|");
    arena_free(&arena);
}

static void a_test_of_a_property_narrows_its_range(void **state) {
    (void)state;
    Arena arena = {0};
    Condition *id = condition_test(&arena, CONDITION_EQUAL, SUBJECT_PROPERTY_ID, "kW");
    Condition *equal = condition_test(&arena, CONDITION_EQUAL, SUBJECT_VALUE, "Off");
    Condition *like = condition_pattern(&arena, SUBJECT_VALUE, "O*", WILDCARDS_GLOB);
    Condition *at_least = condition_test(&arena, CONDITION_AT_LEAST, SUBJECT_VALUE, "1");
    at_least->comparison = COMPARE_NUMBER;
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, id, NULL), true, "1:vkW\t..vkW\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, id, equal), true,
                  "1:vkW\tOff\t..vkW\tOff\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, id, like), true, "1:vkW\tO..vkW\tO|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, id, at_least), true,
                  "1:mkW\tbff0000000000000..mkW\t|1:fkW\tbff0000000000000..fkW\t|");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, id, equal), false, "");
    assert_ranges(&arena, group_of(&arena, CONDITION_ANY_PROPERTY, equal, NULL), true, "");
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(words_are_runs_of_letters_or_of_digits),
        cmocka_unit_test(labels_and_descriptions_give_terms_in_lower_case),
        cmocka_unit_test(properties_give_their_values_and_numbers_that_sort),
        cmocka_unit_test(terms_are_cut_at_sixty_characters),
        cmocka_unit_test(and_makes_clauses_and_or_widens_one),
        cmocka_unit_test(a_test_of_a_property_narrows_its_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
