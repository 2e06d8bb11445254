#include "gateway/eie/filter.h"

#include <strings.h>

#include "base/memory.h"
#include "base/text.h"
#include "registry/criteria.h"

bool eie_read_time(Arena *arena, const XmlNode *node, const char **time, Error *error) {
    char *text = arena_text(arena, node->text);
    Moment moment;
    text_collapse_spaces(text);
    if (!eie_parse_time(text, moment_now(), &moment))
        return xml_fail(
            node, CODE_INVALID, error,
            "expected a time such as 2026-03-14T09:30:00Z or \"d-4 H=0 M=0 S=0\", found \"%.100s\"", text);
    *time = arena_text(arena, moment_format(moment).text);
    return true;
}

static bool read_comparison(const XmlNode *node, Criterion *test, Error *error) {
    static const char *const comparisons[][2] = {{"EQ", "equal"},   {"NE", "notEqual"}, {"NEQ", "notEqual"},
                                                 {"GT", "greater"}, {"GE", "atLeast"},  {"GTE", "atLeast"},
                                                 {"LT", "less"},    {"LE", "atMost"},   {"LTE", "atMost"}};
    const char *compare = text_or(xml_attribute(node, "compare"), "EQ");
    const char *qualify = text_or(xml_attribute(node, "qualify"), "String");
    for (size_t i = 0; i < COUNT_OF(comparisons); i++)
        if (strcasecmp(compare, comparisons[i][0]) == 0)
            test->is.text = comparisons[i][1];
    if (!test->is.text)
        return xml_fail(node, CODE_UNSUPPORTED, error,
                        "compare: expected EQ, NE, GT, GE, LT or LE, found \"%.100s\"", compare);
    if (text_starts_with(qualify, "Numeric"))
        test->operand.as.text = "number";
    else if (text_equal(qualify, "Timestamp"))
        test->operand.as.text = "time";
    else if (!text_is_listed(NAMES("String", "None"), qualify))
        return xml_fail(node, CODE_UNSUPPORTED, error,
                        "qualify: expected String, Timestamp, or Numeric with any ending, found \"%.100s\"",
                        qualify);
    return true;
}

static bool read_single(Arena *arena, const char *key, const XmlNode *node, Criterion *test, Error *error) {
    const XmlNode *attribute = node->children;
    FieldRef aspect;
    if (!attribute || attribute->next)
        return xml_fail(node, CODE_INVALID, error,
                        "expected one attribute, with the value to compare it with");
    if (!xml_check_attributes(node, NAMES("compare", "qualify", "inverse"), error) ||
        !eie_read_aspect(arena, key, attribute, &aspect, error))
        return false;
    *test = (Criterion){.next = test->next,
                        .operand = field_ref_operand(&aspect),
                        .value.text = xml_child_text(arena, node, attribute->name)};
    if (!read_comparison(node, test, error))
        return false;
    if (text_equal(test->operand.as.text, "time"))
        return eie_read_time(arena, attribute, &test->value.text, error);
    if (!test->operand.as.text || value_is_number(test->value.text))
        return true;
    return xml_fail(attribute, CODE_INVALID, error, "expected a number, found \"%.100s\"", test->value.text);
}

static bool read_multiple(Arena *arena, const char *key, const XmlNode *node, Criterion *group,
                          Error *error) {
    const char *joining = text_or(xml_attribute(node, "operator"), "AND");
    group->kind = strcasecmp(joining, "OR") == 0 ? CRITERION_OR : CRITERION_AND;
    if (group->kind == CRITERION_AND && strcasecmp(joining, "AND") != 0)
        return xml_fail(node, CODE_UNSUPPORTED, error, "operator: expected AND or OR, found \"%.100s\"",
                        joining);
    if (!node->children)
        return xml_fail(node, CODE_INVALID, error, "expected an expression in it");
    return xml_check_attributes(node, NAMES("operator", "inverse"), error) &&
           eie_read_filter(arena, key, node, &group->children, error);
}

bool eie_read_filter(Arena *arena, const char *key, const XmlNode *filter, Criterion **criteria,
                     Error *error) {
    if (!xml_check_children(filter, NAMES("MultiExpr", "SingleExpr"), error))
        return false;
    for (const XmlNode *node = filter->children; node; node = node->next) {
        const char *inverse = text_or(xml_attribute(node, "inverse"), "false");
        Criterion **list = criteria;
        if (text_is_listed(NAMES("true", "1"), inverse))
            list = &criteria_add(arena, list, (Criterion){.kind = CRITERION_NOT})->children;
        else if (!text_is_listed(NAMES("false", "0"), inverse))
            return xml_fail(node, CODE_INVALID, error, "inverse: expected true or false");
        Criterion *criterion = criteria_add(arena, list, (Criterion){0});
        bool was_read = text_equal(node->name, "MultiExpr")
                            ? read_multiple(arena, key, node, criterion, error)
                            : read_single(arena, key, node, criterion, error);
        if (!was_read)
            return false;
    }
    return true;
}
