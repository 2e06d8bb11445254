/* criteria.h: what the words in an EntryQuery mean. */
#pragma once

#include "registry/condition.h"
#include "registry/extensions.h"

/* The schema's spelling of the field that a person means by `name`, whatever its case, blanks and
 * underscores, or by a short form such as "id" or "source"; or NULL. */
const char *field_name_resolve(const char *name);

/* For a property with no `part`, its values. */
Subject operand_subject(const Operand *operand);
Comparison operand_comparison(const Operand *operand);
ConditionKind criterion_operator(const Criterion *test);

/* All of a list that the reader has accepted. */
Condition *criteria_condition(Arena *arena, const Criterion *criteria, WildcardSyntax syntax);

/* Whether a text is a decimal number, with or without an exponent, as sql/functions/query/query.sql reads
 * one. */
bool value_is_number(const char *text);

/* For building queries: adds a Test to the front of a list, or a group, and returns it. */
Criterion *criteria_add(Arena *arena, Criterion **list, Criterion criterion);
Criterion *criteria_add_test(Arena *arena, Criterion **list, const char *field, const char *is,
                             const char *value);
