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

const char *field_meant_by(const char *name) {
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (text_is_loosely(name, fields[i].name) || text_is_loosely(name, fields[i].short_name))
            return fields[i].name;
    return NULL;
}

Subject operand_subject(const Operand *operand) {
    const char *field = operand->field.text ? field_meant_by(operand->field.text) : NULL,
               *part = operand->part.text;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (text_equal(field, fields[i].name))
            return fields[i].subject;
    return text_equal(part, "key")        ? SUBJECT_VALUE_KEY
           : text_equal(part, "unit")     ? SUBJECT_UNIT
           : text_equal(part, "dataType") ? SUBJECT_DATA_TYPE
                                          : SUBJECT_VALUE;
}

Comparison operand_comparison(const Operand *operand) {
    return text_equal(operand->as.text, "number") ? COMPARE_NUMBER
           : text_equal(operand->as.text, "time") ? COMPARE_TIME
                                                  : COMPARE_TEXT;
}

ConditionKind criterion_operator(const Criterion *test) {
    static const char *const words[] = {"present", "like",   "equal",   "notEqual",
                                        "less",    "atMost", "greater", "atLeast"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (text_equal(test->is.text, words[i]))
            return (ConditionKind)(CONDITION_PRESENT + i);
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
    Condition *test = comparison_of(arena, operand, criterion, syntax), *last = test;
    for (const Criterion *also = criterion->children; also; also = also->next)
        last = last->also = comparison_of(arena, operand, also, syntax);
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

Condition *criteria_condition(Arena *arena, const Criterion *criteria, WildcardSyntax syntax) {
    static const ConditionKind groups[] = {
        [CRITERION_AND] = CONDITION_ALL, [CRITERION_OR] = CONDITION_ANY, [CRITERION_NOT] = CONDITION_NOT_ALL};
    Condition *all = condition_group(arena, CONDITION_ALL);
    for (const Criterion *criterion = criteria; criterion; criterion = criterion->next) {
        if (criterion->kind == CRITERION_LINKED) {
            condition_add(arena, all,
                          condition_test(arena, CONDITION_LINKED, SUBJECT_SOURCE, criterion->value.text));
            continue;
        }
        bool is_test = criterion->kind == CRITERION_TEST;
        Condition *condition = is_test ? test_condition(arena, criterion, syntax)
                                       : criteria_condition(arena, criterion->children, syntax);
        condition->kind = is_test ? condition->kind : groups[criterion->kind];
        condition_add(arena, all, condition);
    }
    return all;
}

static size_t take_digits(const char **at) {
    size_t count = strspn(*at, "0123456789");
    *at += count;
    return count;
}

bool value_is_number(const char *text) {
    enum { LONGEST = 100, MOST_EXPONENT_DIGITS = 3 };
    const char *at = text_trim(bytes_of(text)).data;
    at += *at == '+' || *at == '-';
    size_t digits = take_digits(&at);
    at += *at == '.';
    digits += take_digits(&at);
    if (tolower((unsigned char)*at) == 'e') {
        at += at[1] == '+' || at[1] == '-' ? 2 : 1;
        size_t exponent = take_digits(&at);
        digits = exponent > 0 && exponent <= MOST_EXPONENT_DIGITS ? digits : 0;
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
