#include "registry/condition.h"

#include <ctype.h>

Condition *condition_group(Arena *arena, ConditionKind kind) {
    Condition *group = ARENA_NEW(arena, Condition);
    group->kind = kind;
    return group;
}

static const char *in_lower_case(Arena *arena, const char *text) {
    char *copy = arena_text(arena, text);
    for (char *at = copy; at && *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return copy;
}

Condition *condition_test(Arena *arena, ConditionKind kind, Subject subject, const char *value) {
    Condition *test = condition_group(arena, kind);
    test->subject = subject;
    test->value = subject == SUBJECT_CIRID ? in_lower_case(arena, value) : value;
    return test;
}

Condition *condition_pattern(Arena *arena, Subject subject, const char *pattern, WildcardSyntax syntax) {
    if (!pattern)
        return NULL;
    Wildcard wildcard;
    Error error;
    if (subject == SUBJECT_CIRID)
        pattern = in_lower_case(arena, pattern);
    if (!wildcard_compile(arena, pattern, syntax, &wildcard, &error))
        return condition_group(arena, CONDITION_ANY);
    Condition *test =
        condition_test(arena, wildcard.regex ? CONDITION_MATCHES : CONDITION_EQUAL, subject, wildcard.prefix);
    test->regex = wildcard.regex;
    return test;
}

void condition_add(Arena *arena, Condition *group, const Condition *child) {
    if (!child)
        return;
    Condition *copy = ARENA_NEW(arena, Condition);
    *copy = *child;
    copy->next = group->children;
    group->children = copy;
}

const Condition *condition_and(Arena *arena, const Condition *a, const Condition *b) {
    if (!a || !b)
        return a ? a : b;
    Condition *both = condition_group(arena, CONDITION_ALL);
    condition_add(arena, both, a);
    condition_add(arena, both, b);
    return both;
}
