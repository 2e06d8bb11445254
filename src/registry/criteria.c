#include "registry/criteria.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

static const struct {
    const char *name, *short_name;
    Subject subject;
} fields[] = {
    {"RegistryID", "registry", SUBJECT_REGISTRY},
    {"CategoryID", "category", SUBJECT_CATEGORY},
    {"CategorySourceID", "categorysource", SUBJECT_CATEGORY_SOURCE},
    {"ISO15926ReferenceURI", "referenceuri", SUBJECT_REFERENCE_URI},
    {"IDInSource", "id", SUBJECT_ID},
    {"SourceID", "source", SUBJECT_SOURCE},
    {"CIRID", "cirid", SUBJECT_CIRID},
    {"SourceOwnerID", "owner", SUBJECT_OWNER},
    {"Name", "tag", SUBJECT_NAME},
    {"Inactive", "inactive", SUBJECT_INACTIVE},
    {"Description", "description", SUBJECT_DESCRIPTION},
};

const char *field_name_resolve(const char *name) {
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (text_equal_loosely(name, fields[i].name) || text_equal_loosely(name, fields[i].short_name))
            return fields[i].name;
    return NULL;
}

Subject operand_subject(const Operand *operand) {
    const char *field = operand->field.text ? field_name_resolve(operand->field.text) : NULL;
    const char *part = operand->part.text;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (text_equal(field, fields[i].name))
            return fields[i].subject;
    if (text_equal(part, "key"))
        return SUBJECT_VALUE_KEY;
    if (text_equal(part, "unit"))
        return SUBJECT_UNIT;
    if (text_equal(part, "dataType"))
        return SUBJECT_DATA_TYPE;
    return SUBJECT_VALUE;
}

Comparison operand_comparison(const Operand *operand) {
    if (text_equal(operand->as.text, "number"))
        return COMPARE_NUMBER;
    if (text_equal(operand->as.text, "time"))
        return COMPARE_TIME;
    return COMPARE_TEXT;
}

ConditionKind criterion_operator(const Criterion *test) {
    static const struct {
        const char *word;
        ConditionKind kind;
    } operators[] = {
        {"present", CONDITION_PRESENT},    {"like", CONDITION_MATCHES},     {"equal", CONDITION_EQUAL},
        {"notEqual", CONDITION_NOT_EQUAL}, {"less", CONDITION_LESS},        {"atMost", CONDITION_AT_MOST},
        {"greater", CONDITION_GREATER},    {"atLeast", CONDITION_AT_LEAST},
    };
    for (size_t i = 0; i < COUNT_OF(operators); i++)
        if (text_equal(test->is.text, operators[i].word))
            return operators[i].kind;
    return CONDITION_EQUAL;
}

static Condition *comparison_of(Arena *arena, const Operand *operand, const Criterion *criterion,
                                WildcardSyntax syntax) {
    ConditionKind kind = criterion_operator(criterion);
    Condition *test = kind == CONDITION_MATCHES
                          ? condition_pattern(arena, operand_subject(operand), criterion->value.text, syntax)
                          : condition_test(arena, kind, operand_subject(operand), criterion->value.text);
    test->comparison = operand_comparison(operand);
    return test;
}

static Condition *test_condition(Arena *arena, const Criterion *criterion, WildcardSyntax syntax) {
    const Operand *operand = &criterion->operand;
    Condition *test = comparison_of(arena, operand, criterion, syntax);
    Condition *last = test;
    for (const Criterion *also = criterion->children; also; also = also->next) {
        last->also = comparison_of(arena, operand, also, syntax);
        last = last->also;
    }
    if (!operand->property.text)
        return test;
    Condition *property = condition_group(arena, CONDITION_ANY_PROPERTY);
    bool asks_only_for_the_property =
        test->kind == CONDITION_PRESENT && !test->also && !operand->part.text && !operand->as.text;
    condition_add(arena, property, asks_only_for_the_property ? NULL : test);
    condition_add(arena, property,
                  condition_test(arena, CONDITION_EQUAL, SUBJECT_PROPERTY_ID, operand->property.text));
    return property;
}

static Condition *criterion_condition(Arena *arena, const Criterion *criterion, WildcardSyntax syntax) {
    static const ConditionKind groups[] = {
        [CRITERION_AND] = CONDITION_ALL, [CRITERION_OR] = CONDITION_ANY, [CRITERION_NOT] = CONDITION_NOT_ALL};
    if (criterion->kind == CRITERION_LINKED)
        return condition_test(arena, CONDITION_LINKED, SUBJECT_SOURCE, criterion->value.text);
    if (criterion->kind == CRITERION_TEST)
        return test_condition(arena, criterion, syntax);
    Condition *group = criteria_condition(arena, criterion->children, syntax);
    group->kind = groups[criterion->kind];
    return group;
}

Condition *criteria_condition(Arena *arena, const Criterion *criteria, WildcardSyntax syntax) {
    Condition *all = condition_group(arena, CONDITION_ALL);
    for (const Criterion *criterion = criteria; criterion; criterion = criterion->next)
        condition_add(arena, all, criterion_condition(arena, criterion, syntax));
    return all;
}

static void skip_sign(const char **at) {
    if (**at == '+' || **at == '-')
        (*at)++;
}

static size_t take_digits(const char **at) {
    size_t count = strspn(*at, "0123456789");
    *at += count;
    return count;
}

bool value_is_number(const char *text) {
    enum { LONGEST = 100, MOST_EXPONENT_DIGITS = 3 };
    const char *at = text_trim(bytes_of(text)).data;
    skip_sign(&at);
    size_t digits = take_digits(&at);
    if (*at == '.')
        at++;
    digits += take_digits(&at);
    if (tolower((unsigned char)*at) == 'e') {
        at++;
        skip_sign(&at);
        size_t exponent_digits = take_digits(&at);
        if (exponent_digits == 0 || exponent_digits > MOST_EXPONENT_DIGITS)
            return false;
    }
    return digits > 0 && text_trim(bytes_of(at)).length == 0 && strlen(text) <= LONGEST;
}

Criterion *criteria_add(Arena *arena, Criterion **list, Criterion criterion) {
    criterion.next = *list;
    *list = ARENA_NEW(arena, Criterion);
    **list = criterion;
    return *list;
}

Criterion *criteria_add_test(Arena *arena, Criterion **list, const char *field, const char *is,
                             const char *value) {
    return criteria_add(arena, list,
                        (Criterion){.operand.field.text = field, .is.text = is, .value.text = value});
}
