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
    static const char *const theirs[] = {"EQ", "NE", "GE", "Min", "LE", "Max", "GT", "LT", NULL};
    static const char *const ours[] = {"equal",  "notEqual", "atLeast", "atLeast", "atMost",
                                       "atMost", "greater",  "less",    NULL};
    Criterion *test = ARENA_NEW(arena, Criterion);
    *test = (Criterion){.operand = field_ref_operand(&property->name.aspect), .is.text = "present"};
    if (text_equal(property->kind, "Qty"))
        test->operand.as.text = "number";
    else if (text_equal(property->kind, "Time"))
        test->operand.as.text = "time";
    /* Each value has an element, unless it was given as an attribute. */
    const XmlNode *node = property->kind ? property->node->children : NULL;
    for (const PropertyValue *value = property->values; value; value = value->next) {
        Criterion *part = test;
        if (value != property->values)
            part = criteria_add(arena, &test->children, (Criterion){0});
        part->value = value->value;
        part->is.text = ours[pps_find_word(theirs, text_or(xml_attribute(node, "condition"), "EQ"))];
        if (!part->is.text) {
            xml_fail(property->node, CODE_UNSUPPORTED, error,
                     "expected a condition of EQ, NE, GE, LE, GT or LT");
            return NULL;
        }
        if (node)
            node = node->next;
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

/* Translates characters up to the end of one alternative, and returns where that is. NULL if they use what
 * CIR's patterns lack. */
static const char *translate_characters(const char *at, Buffer *pattern) {
    bool may_repeat = false;
    for (; *at && !strchr("|$", *at); at++) {
        bool is_repetition = strchr("*+?", *at) != NULL;
        if (is_repetition && !may_repeat)
            return NULL;
        if (strchr("^()[{", *at))
            return NULL;
        if (*at == '\\') {
            at++;
            if (!ispunct((unsigned char)*at) && *at != ' ')
                return NULL;
            if (strchr(".*+?\\", *at))
                buffer_add_char(pattern, '\\');
        }
        buffer_add_char(pattern, *at);
        may_repeat = !is_repetition;
    }
    return at;
}

/* Translates one alternative of a PCRE pattern, which may match anywhere, into one of CIR's, which matches
 * the whole. NULL if it cannot. Otherwise `rest` moves to the next alternative, or is NULL after the last. */
static const char *translate_pattern(Arena *arena, const char **rest) {
    const char *at = *rest;
    bool is_anchored_at_start = *at == '^';
    if (is_anchored_at_start)
        at++;
    Buffer characters = {0};
    at = translate_characters(at, &characters);
    const char *middle = text_take_buffer(arena, &characters);
    if (!at)
        return NULL;
    bool is_anchored_at_end = *at == '$';
    if (is_anchored_at_end)
        at++;
    if (*at && *at != '|')
        return NULL;
    *rest = *at == '|' ? at + 1 : NULL;
    return arena_printf(arena, "%s%s%s", is_anchored_at_start ? "" : ".*", middle,
                        is_anchored_at_end ? "" : ".*");
}

static bool read_wildcard(Arena *arena, const XmlNode *node, Criterion **list, Error *error) {
    const char *name = xml_attribute(node, "wildcard");
    const char *given = xml_attribute(node, "value");
    if (!name && !given)
        return true;
    if (!name || !given)
        return xml_fail(node, CODE_INVALID, error, "\"wildcard\" and \"value\" go together");
    PpsName subject = pps_parse_name(arena, name);
    Criterion *any = criteria_add(arena, list, (Criterion){.kind = CRITERION_OR});
    int count = 0;
    for (const char *rest = given; rest;) {
        const char *pattern = translate_pattern(arena, &rest);
        count++;
        if (!pattern || count > MOST_CRITERIA)
            return xml_fail(node, CODE_UNSUPPORTED, error,
                            "a pattern may have only . * + ? | ^ $ and escaped punctuation; found \"%.200s\"",
                            given);
        add_test(arena, &any->children, &subject,
                 (Criterion){
                     .operand = field_ref_operand(&subject.aspect), .is.text = "like", .value.text = pattern},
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
        if (!conditions->first)
            conditions->first = property;
        if (unit || !text_equal(conditions->first->name.written, property->name.written))
            conditions->is_of_several = true;
    }
    return true;
}

static bool read_condition(Arena *arena, const XmlNode *node, PpsConditions *conditions, Error *error) {
    char *id = arena_text(arena, xml_attribute(node, "id"));
    Criterion *all = NULL;
    if (!xml_check_attributes(node, NAMES("id", "wildcard", "value", "version"), error) ||
        !xml_check_children(node, NAMES("Property"), error) || !read_wildcard(arena, node, &all, error))
        return false;
    if (!text_equal_loosely(text_or(xml_attribute(node, "version"), "Latest"), "Latest"))
        return xml_fail(node, CODE_UNSUPPORTED, error, "only the version Latest can be asked for");
    if (id || all || !node->children)
        conditions->is_of_several = true;
    if (id && text_collapse_spaces(id) > 0 && !all && !node->children)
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
        count += 1 + count_criteria(conditions->criteria->children->children);
        if (count > MOST_CRITERIA)
            return xml_fail(node, CODE_UNSUPPORTED, error, "its conditions come to over %d tests",
                            MOST_CRITERIA);
    }
    return true;
}

static int sign_of(long double difference) {
    if (difference < 0)
        return -1;
    return difference > 0 ? 1 : 0;
}

/* Sets `order` as strcmp would. False if the value is not of the kind that is compared. */
static bool compare(const char *value, const char *bound, Comparison comparison, int *order) {
    if (comparison == COMPARE_TEXT) {
        *order = strcmp(value, bound);
        return true;
    }
    if (comparison == COMPARE_NUMBER) {
        *order = sign_of(strtold(value, NULL) - strtold(bound, NULL));
        return value_is_number(value);
    }
    Moment value_moment, bound_moment;
    if (!moment_parse(value, &value_moment) || !moment_parse(bound, &bound_moment))
        return false;
    *order = sign_of((long double)(value_moment - bound_moment));
    return true;
}

static bool passes(const Criterion *test, Comparison comparison, const char *value) {
    if (criterion_operator(test) == CONDITION_PRESENT)
        return true;
    int order;
    if (!compare(value, test->value.text, comparison, &order))
        return false;
    if (order < 0)
        return text_is_listed(NAMES("notEqual", "less", "atMost"), test->is.text);
    if (order > 0)
        return text_is_listed(NAMES("notEqual", "greater", "atLeast"), test->is.text);
    return text_is_listed(NAMES("equal", "atLeast", "atMost"), test->is.text);
}

/* A test's children are further tests that the same value must pass. */
static bool passes_with_children(const Criterion *test, const char *value) {
    Comparison comparison = operand_comparison(&test->operand);
    for (const Criterion *child = test->children; child; child = child->next)
        if (!passes(child, comparison, value))
            return false;
    return passes(test, comparison, value);
}

bool pps_value_matches(const Criterion *criteria, const char *value) {
    if (!criteria)
        return true;
    if (criteria->kind == CRITERION_TEST)
        return passes_with_children(criteria, value);
    bool needs_all = criteria->kind != CRITERION_OR;
    for (const Criterion *child = criteria->children; child; child = child->next) {
        bool matches = pps_value_matches(child, value);
        if (needs_all && !matches)
            return false;
        if (!needs_all && matches)
            return true;
    }
    return needs_all;
}
