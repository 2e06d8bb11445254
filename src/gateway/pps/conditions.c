#include "gateway/pps/conditions.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/text.h"
#include "gateway/pps/properties.h"
#include "registry/criteria.h"
#include "registry/limits.h"

/* The rest of a query's conditions are for its home, and for the identifiers of a Sync's changes. */
enum { MOST_CRITERIA = MAX_FILTERS - 110 };

Criterion *pps_read_test(Arena *arena, const PpsProperty *property, Error *error) {
    static const char *const theirs[] = {"EQ", "NE", "GE", "Min", "LE", "Max", "GT", "LT", NULL},
                             *const ours[] = {"equal",  "notEqual", "atLeast", "atLeast", "atMost",
                                              "atMost", "greater",  "less",    NULL};
    Criterion *test = ARENA_NEW(arena, Criterion);
    *test = (Criterion){.operand = aspect_operand(&property->name.aspect), .is.text = "present"};
    test->operand.as.text = text_equal(property->kind, "Qty")    ? "number"
                            : text_equal(property->kind, "Time") ? "time"
                                                                 : NULL;
    const XmlNode *node = property->kind ? property->node->children : NULL;
    for (const PropertyValue *value = property->values; value;
         value = value->next, node = node ? node->next : NULL) {
        Criterion *part =
            value == property->values ? test : criteria_add(arena, &test->children, (Criterion){0});
        part->value = value->value;
        if (!(part->is.text = ours[pps_find_word(theirs, text_or(xml_attribute(node, "condition"), "EQ"))])) {
            xml_fail(property->node, CODE_UNSUPPORTED, error,
                     "expected a condition of EQ, NE, GE, LE, GT or LT");
            return NULL;
        }
    }
    return test;
}

/* Units are not converted, so one that is given must be the property's. */
static void add_under(Arena *arena, Criterion **list, Criterion test, const char *property,
                      const char *unit) {
    test.operand.property.text = property;
    if (unit && property) {
        list = &criteria_add(arena, list, (Criterion){.kind = CRITERION_AND})->children;
        criteria_add(
            arena, list,
            (Criterion){.operand = {.property.text = property, .part.text = "unit"}, .value.text = unit});
    }
    criteria_add(arena, list, test);
}

static void add_test(Arena *arena, Criterion **list, const PpsName *name, Criterion test, const char *unit) {
    if (name->alias) {
        list = &criteria_add(arena, list, (Criterion){.kind = CRITERION_OR})->children;
        add_under(arena, list, test, name->alias, unit);
    }
    add_under(arena, list, test, name->aspect.property, unit);
}

/* One alternative of a PCRE pattern, which may match anywhere, as one of CIR's, which matches the whole. */
static const char *restate_pattern(Arena *arena, const char **rest) {
    Buffer pattern = {0};
    const char *at = *rest;
    bool may_repeat = false, is_ours = true;
    buffer_add(&pattern, *at == '^' ? "" : ".*");
    for (at += *at == '^'; is_ours && *at && !strchr("|$", *at); at++) {
        bool repeats = strchr("*+?", *at) != NULL, is_escape = *at == '\\';
        is_ours = repeats     ? may_repeat
                  : is_escape ? ispunct((unsigned char)at[1]) || at[1] == ' '
                              : !strchr("^()[{", *at);
        may_repeat = !repeats;
        at += is_escape && is_ours;
        buffer_add(&pattern, is_escape && strchr(".*+?\\", *at) ? "\\" : "");
        buffer_add_char(&pattern, *at);
    }
    buffer_add(&pattern, *at == '$' ? "" : ".*");
    at += *at == '$';
    *rest = *at == '|' ? at + 1 : NULL;
    const char *restated = text_take(arena, &pattern);
    return is_ours && (*at == '|' || !*at) ? restated : NULL;
}

static bool read_wildcard(Arena *arena, const XmlNode *node, Criterion **list, Error *error) {
    const char *name = xml_attribute(node, "wildcard"), *given = xml_attribute(node, "value");
    if (!name || !given)
        return (!name && !given) ||
               xml_fail(node, CODE_INVALID, error, "\"wildcard\" and \"value\" go together");
    PpsName subject = pps_parse_name(arena, name);
    Criterion *any = criteria_add(arena, list, (Criterion){.kind = CRITERION_OR});
    int count = 0;
    for (const char *rest = given; rest;) {
        const char *pattern = restate_pattern(arena, &rest);
        if (!pattern || ++count > MOST_CRITERIA)
            return xml_fail(node, CODE_UNSUPPORTED, error,
                            "a pattern may have only . * + ? | ^ $ and escaped punctuation; found \"%.200s\"",
                            given);
        add_test(
            arena, &any->children, &subject,
            (Criterion){.operand = aspect_operand(&subject.aspect), .is.text = "like", .value.text = pattern},
            NULL);
    }
    return true;
}

static bool read_tests(Arena *arena, const XmlNode *node, PpsConditions *conditions, Criterion **list,
                       Error *error) {
    PpsProperty *property = NULL;
    if (!pps_read_properties(arena, node, &property, error))
        return false;
    for (; property; property = property->next) {
        const Criterion *test = pps_read_test(arena, property, error);
        if (!test)
            return false;
        const char *unit = property->values ? property->values->unit.text : NULL;
        add_test(arena, list, &property->name, *test, unit);
        conditions->first = conditions->first ? conditions->first : property;
        conditions->is_of_several |=
            unit || !text_equal(conditions->first->name.written, property->name.written);
    }
    return true;
}

static bool read_condition(Arena *arena, const XmlNode *node, PpsConditions *conditions, Error *error) {
    char *id = arena_text(arena, xml_attribute(node, "id"));
    Criterion *all = NULL;
    if (!xml_check_attributes(node, NAMES("id", "wildcard", "value", "version"), error) ||
        !xml_check_children(node, NAMES("Property"), error) || !read_wildcard(arena, node, &all, error))
        return false;
    if (!text_is_loosely(text_or(xml_attribute(node, "version"), "Latest"), "Latest"))
        return xml_fail(node, CODE_UNSUPPORTED, error, "only the version Latest can be asked for");
    conditions->is_of_several |= id || all || !node->children;
    if (id && text_collapse(id) > 0 && !all && !node->children)
        text_list_add(arena, &conditions->ids, id);
    if (id || (!all && !node->children))
        criteria_add_test(arena, &all, "IDInSource", id ? NULL : "present", id);
    if (!read_tests(arena, node, conditions, &all, error))
        return false;
    criteria_add(arena, &conditions->criteria->children,
                 all && !all->next ? *all : (Criterion){.kind = CRITERION_AND, .children = all});
    return true;
}

static size_t count_criteria(const Criterion *criteria) {
    size_t count = 0;
    for (; criteria; criteria = criteria->next)
        count += 1 + count_criteria(criteria->children);
    return count;
}

bool pps_read_conditions(Arena *arena, const XmlNode *node, PpsConditions *conditions, Error *error) {
    *conditions = (PpsConditions){0};
    size_t count = 0;
    for (const XmlNode *child = node->children; child; child = child->next) {
        if (!text_equal(child->name, "Condition"))
            continue;
        if (!conditions->criteria)
            criteria_add(arena, &conditions->criteria, (Criterion){.kind = CRITERION_OR});
        if (!read_condition(arena, child, conditions, error))
            return false;
        if ((count += 1 + count_criteria(conditions->criteria->children->children)) > MOST_CRITERIA)
            return xml_fail(node, CODE_UNSUPPORTED, error, "its conditions come to over %d tests",
                            MOST_CRITERIA);
    }
    return true;
}

/* False if the value is not of that kind. */
static bool compare(const char *value, const char *bound, Comparison comparison, int *order) {
    Moment one = 0, other = 0;
    if (comparison == COMPARE_NUMBER) {
        long double difference = strtold(value, NULL) - strtold(bound, NULL);
        *order = (difference > 0) - (difference < 0);
        return value_is_number(value);
    }
    bool is_of_kind =
        comparison == COMPARE_TEXT || (moment_parse(value, &one) && moment_parse(bound, &other));
    *order = comparison == COMPARE_TEXT ? strcmp(value, bound) : (one > other) - (one < other);
    return is_of_kind;
}

static bool passes(const Criterion *test, Comparison comparison, const char *value) {
    ConditionKind kind = criterion_operator(test);
    int order;
    if (kind == CONDITION_PRESENT || !compare(value, test->value.text, comparison, &order))
        return kind == CONDITION_PRESENT;
    const char *is = test->is.text;
    return order == 0  ? text_listed(NAMES("equal", "atLeast", "atMost"), is)
           : order < 0 ? text_listed(NAMES("notEqual", "less", "atMost"), is)
                       : text_listed(NAMES("notEqual", "greater", "atLeast"), is);
}

bool pps_value_matches(const Criterion *criteria, const char *value) {
    if (!criteria)
        return true;
    Comparison comparison = operand_comparison(&criteria->operand);
    bool wants_any = criteria->kind == CRITERION_OR, is_test = criteria->kind == CRITERION_TEST;
    for (const Criterion *child = criteria->children; child; child = child->next)
        if ((is_test ? passes(child, comparison, value) : pps_value_matches(child, value)) == wants_any)
            return wants_any;
    return is_test ? passes(criteria, comparison, value) : !wants_any;
}
