#include "bod/checks.h"

#include "base/text.h"
#include "bod/value.h"
#include "registry/criteria.h"

#define REFUSE(...) ((void)problem_add(arena, problem, REASON_INVALID_VALUE, __VA_ARGS__))

static void check_operand(Arena *arena, const char *element, const Operand *operand, Problem **problem) {
    bool has_field = operand->field.text != NULL;
    bool has_property = operand->property.text != NULL;
    if (has_field == has_property)
        REFUSE("%s: expected either the attribute field or property", element);
    else if (operand->part.text && !operand->property.text)
        REFUSE("%s: part is for a property, not a field", element);
}

static void check_comparison(Arena *arena, const Bod *bod, const Criterion *test, Comparison comparison,
                             Problem **problem) {
    const char *value = test->value.text;
    ConditionKind kind = criterion_operator(test);
    if (kind == CONDITION_PRESENT && value)
        REFUSE("Test: \"present\" takes no value");
    else if (kind != CONDITION_PRESENT && !value)
        REFUSE("Test: expected the attribute value");
    else if (kind == CONDITION_MATCHES && comparison != COMPARE_TEXT)
        REFUSE("Test: a pattern compares as text");
    else if (kind == CONDITION_MATCHES)
        value_read(arena, bod, TYPE_TEXT_PATTERN, "Test", bytes_of(value), problem);
    else if (value && comparison == COMPARE_NUMBER && !value_is_number(value))
        REFUSE("Test: expected a number such as -12.5 or 1e6, found \"%s\"", value);
    else if (value && comparison == COMPARE_TIME && !moment_parse(value, &(Moment){0}))
        REFUSE("Test: expected a time such as 2026-03-14T09:30:00Z, found \"%s\"", value);
}

void check_test(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    const Criterion *test = object;
    check_operand(arena, "Test", &test->operand, problem);
    check_comparison(arena, bod, test, operand_comparison(&test->operand), problem);
    for (const Criterion *also = test->children; also; also = also->next)
        check_comparison(arena, bod, also, operand_comparison(&test->operand), problem);
}

void check_sort_key(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    check_operand(arena, "Sort", &((const SortKey *)object)->operand, problem);
}

void check_aggregate(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    const Aggregate *aggregate = object;
    const Operand *operand = &aggregate->operand;
    const char *function = aggregate->function.text;
    if (text_equal(function, "count") && !operand->field.text && !operand->property.text &&
        !operand->part.text)
        return;
    check_operand(arena, "Aggregate", operand, problem);
    if ((text_equal(function, "sum") || text_equal(function, "average")) &&
        !text_equal(text_or(operand->as.text, "number"), "number"))
        REFUSE("Aggregate: the %s is of numbers", function);
}

void check_entry_query(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)object;
    const EntryQuery *query = &bod->request.entry_query;
    if (query->aggregates && (query->sort_keys || query->selected || query->offset.text || query->count.text))
        REFUSE("EntryQuery: with an Aggregate no entries come back, so Select, Sort, offset and count do not "
               "apply");
    if (query->search.text &&
        (query->aggregates || query->sort_keys || text_equal(query->equivalents.text, "true")))
        REFUSE("EntryQuery: a search gives the best entries first, so Sort, Aggregate and equivalents do not "
               "apply");
    if (query->selected && query->properties.text)
        REFUSE("EntryQuery: give either Select or the attribute properties");
    if (bod->request.targets && !text_equal(query->equivalents.text, "true"))
        REFUSE("EntryQuery: TargetSourceID needs equivalents=\"true\"");
}

void check_history_query(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    const HistoryQuery *query = object;
    if (!query->subject.id.text && !query->cirid.text && !query->since.text)
        REFUSE("HistoryQuery: expected the attribute id or cirid, or since for all changes");
    if (text_equal(query->by_command.text, "true") &&
        (query->subject.id.text || query->cirid.text || query->subject.property.text))
        REFUSE("HistoryQuery: byCommand does not go with id, cirid or property");
}

void check_hierarchy_query(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    const HierarchyQuery *query = object;
    const char *find = query->find.text;
    bool needs_id = text_equal(find, "children") || text_equal(find, "path");
    bool is_subtree = text_equal(find, "subtree");
    if (!is_subtree && needs_id != (query->subject.id.text != NULL))
        REFUSE("HierarchyQuery: find=\"%s\" %s the attribute id", find, needs_id ? "needs" : "does not take");
    if (text_equal(find, "entry") != (query->steps != NULL))
        REFUSE("HierarchyQuery: find=\"entry\", and only that, takes a Step for each level");
    if (query->depth.text && !is_subtree)
        REFUSE("HierarchyQuery: only find=\"subtree\" takes a depth");
}

void check_command_range(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    const CommandRange *range = object;
    int64_t from = position_from_field(range->from);
    int64_t to = range->to.text ? position_from_field(range->to) : from;
    if (from == 0 || to < from)
        REFUSE("Commands: expected journal positions, the lower first, found %s to %s",
               text_or(range->from.text, ""), text_or(range->to.text, text_or(range->from.text, "")));
}
