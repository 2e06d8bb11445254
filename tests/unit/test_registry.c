#include "unit.h"

#include "registry/plan.h"
#include "registry/query.h"

static void wildcards_compile_to_the_cheapest_test(void **state) {
    (void)state;
    static const struct {
        WildcardSyntax syntax;
        const char *pattern, *prefix, *regex;
    } cases[] = {
        {WILDCARDS_REGEX, "P-101", "P-101", NULL},           {WILDCARDS_REGEX, "S1\\.P(1)", "S1.P(1)", NULL},
        {WILDCARDS_REGEX, "P-1.*", "P-1", "^P\\-1[^\\n]*$"}, {WILDCARDS_REGEX, "a泵?b", "a", "^a泵?b$"},
        {WILDCARDS_REGEX, "ab+|", "ab", "^ab+\\|$"},         {WILDCARDS_GLOB, "S1.*", "S1.", "^S1\\..*$"},
        {WILDCARDS_GLOB, "%a?\\*", "", "^.+a.?\\*$"},        {WILDCARDS_NONE, "*\\", "*\\", NULL},
    };
    Arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Wildcard wildcard;
        Error error;
        assert_true(wildcard_compile(&arena, cases[i].pattern, cases[i].syntax, &wildcard, &error));
        assert_string_equal(wildcard.prefix, cases[i].prefix);
        assert_string_equal(text_or(wildcard.regex, "none"), text_or(cases[i].regex, "none"));
    }
    arena_free(&arena);
}

static void a_plan_finds_repeats_across_mentions_of_a_category(void **state) {
    (void)state;
    Property power = {.id.text = "Power"};
    Entry again = {.id.text = "a", .source.text = "ERP", .properties = &power};
    Entry other = {.id.text = "b", .source.text = "ERP"};
    Entry first = {.next = &other, .id.text = "a", .source.text = "ERP", .properties = &power};
    Category second_mention = {.id.text = "C", .source.text = "S", .entries = &again};
    Category first_mention = {.next = &second_mention, .id.text = "C", .source.text = "S", .entries = &first};
    Request request = {.service = SERVICE_CREATE_REGISTRY,
                       .registries = &(Registry){.id.text = "R", .categories = &first_mention}};
    Arena arena = {0};

    Plan plan = plan_command(&arena, &request);
    assert_true(plan.category_count == 1 && plan.entry_count == 3);
    assert_true(plan.entries[2].category == 1 && plan.entries[2].first == 1 && plan.entries[1].first == 2);
    assert_null(plan.entries[0].repeated_properties);
    assert_string_equal(plan.entries[2].repeated_properties->field.text, "Power");

    request.service = SERVICE_UPDATE_REGISTRY;
    plan = plan_command(&arena, &request);
    assert_int_equal(plan.entry_count, 2);
    assert_null(plan.entries[0].entry->properties->next);
    arena_free(&arena);
}

static void a_description_tells_its_subject_from_others(void **state) {
    (void)state;
    Identifier category = {.registry.text = "R", .category.text = "C", .category_source.text = "S"};
    Identifier entry = category;
    entry.id.text = "P-1";
    entry.source.text = "ERP";
    Identifier neighbour = entry;
    neighbour.id.text = "P-10";
    Arena arena = {0};
    for (FaultKind kind = 0; kind < FAULT_KIND_COUNT; kind++) {
        Fault sent = {.kind = kind, .subject = entry, .cause.position.text = "7"};
        Fault received = {.kind = kind, .description.text = fault_describe(&arena, &sent)};
        assert_int_equal(fault_is_described_as_about(&received, &entry), kind != FAULT_POSITION_NOT_FOUND);
        assert_false(fault_is_described_as_about(&received, &neighbour));
        assert_false(fault_is_described_as_about(&received, &category));
    }
    arena_free(&arena);
}

static void rules_and_page_marks_read_back(void **state) {
    (void)state;
    Arena arena = {0};
    Rules rules;
    assert_true(rules_parse(rules_format(&arena, &(Rules){true, false, DUPLICATES_BY_BODID, 4096}), &rules));
    assert_true(rules.new_registries && !rules.new_categories && rules.max_reply_size == 4096);

    PageCursor mark;
    assert_true(page_cursor_parse(
        &arena, page_cursor_format(&arena, &(PageCursor){7, 0, "R\tC\tS", "泵", ""}), &mark));
    assert_true(mark.position == 7 && text_equal(mark.path, "R\tC\tS") && text_equal(mark.id, "泵"));
    assert_false(page_cursor_parse(&arena, "370a300a610a62", &mark));
    assert_false(page_cursor_parse(&arena, "370a300a610aff0a", &mark));
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wildcards_compile_to_the_cheapest_test),
        cmocka_unit_test(a_plan_finds_repeats_across_mentions_of_a_category),
        cmocka_unit_test(a_description_tells_its_subject_from_others),
        cmocka_unit_test(rules_and_page_marks_read_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
