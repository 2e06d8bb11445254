/* condition.h: a test on an entry and its containers. Standard filters, extension criteria and the access
 * policy all become one of these, so that one builder turns them into SQL. */
#pragma once

#include "base/arena.h"
#include "registry/wildcard.h"

/* In order of depth. */
typedef enum {
    SUBJECT_REGISTRY,
    SUBJECT_CATEGORY,
    SUBJECT_CATEGORY_SOURCE,
    SUBJECT_REFERENCE_URI,
    SUBJECT_ID,
    SUBJECT_SOURCE,
    SUBJECT_CIRID,
    SUBJECT_OWNER,
    SUBJECT_NAME,
    SUBJECT_INACTIVE,    /* "false" when the flag is absent */
    SUBJECT_DESCRIPTION, /* any of them */
    /* These are tested only below a CONDITION_ANY_PROPERTY; the last three on any of its values. */
    SUBJECT_PROPERTY_ID,
    SUBJECT_DATA_TYPE,
    SUBJECT_VALUE,
    SUBJECT_VALUE_KEY,
    SUBJECT_UNIT,
} Subject;

typedef enum {
    CONDITION_ALL, /* of the children; true if there are none */
    CONDITION_ANY, /* false if there are none */
    CONDITION_NOT_ALL,
    CONDITION_ANY_PROPERTY, /* one property meets all the children */
    /* The tests, none of which an absent field passes. */
    CONDITION_PRESENT,
    CONDITION_MATCHES,
    CONDITION_EQUAL,
    CONDITION_NOT_EQUAL,
    CONDITION_LESS,
    CONDITION_AT_MOST,
    CONDITION_GREATER,
    CONDITION_AT_LEAST,
    CONDITION_LINKED, /* to another entry that may be read; with a value, to that source, or of it */
} ConditionKind;

typedef enum { COMPARE_TEXT, COMPARE_NUMBER, COMPARE_TIME } Comparison;

typedef struct Condition {
    struct Condition *next;
    ConditionKind kind;
    struct Condition *children;
    Subject subject;
    Comparison comparison;
    const char *value; /* for CONDITION_MATCHES, the prefix of every match */
    const char *regex;
    struct Condition *also; /* of a test: one more that the same value must pass */
} Condition;

static inline bool condition_is_test(const Condition *condition) {
    return condition->kind >= CONDITION_PRESENT;
}

Condition *condition_group(Arena *arena, ConditionKind kind);
Condition *condition_test(Arena *arena, ConditionKind kind, Subject subject, const char *value);

/* The test that `subject` matches a pattern, which the reader has found well-formed. NULL for no pattern. */
Condition *condition_pattern(Arena *arena, Subject subject, const char *pattern, WildcardSyntax syntax);

/* Adds a copy of the top of `child`, so one condition can be in several groups. Ignores NULL. */
void condition_add(Arena *arena, Condition *group, const Condition *child);

/* Both together, where NULL is no condition. */
const Condition *condition_and(Arena *arena, const Condition *a, const Condition *b);
