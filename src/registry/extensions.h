/* extensions.h: the nouns of our own BODs. docs/integrators/extensions.md says what each attribute means; a
 * Field that holds one of a few words holds it as the schema spells it. */
#pragma once

#include "registry/model.h"

/* A field of an entry or of its containers, or a part of one of its properties. */
typedef struct {
    Field field, property, part, as;
} Operand;

typedef enum { CRITERION_TEST, CRITERION_AND, CRITERION_OR, CRITERION_NOT, CRITERION_LINKED } CriterionKind;

typedef struct Criterion {
    struct Criterion *next;
    CriterionKind kind;
    struct Criterion *children; /* of a test: what the same value must meet too */
    Operand operand;
    Field is, value; /* of Linked, `value` is the source */
} Criterion;

typedef struct SortKey {
    struct SortKey *next;
    Operand operand;
    Field order;
} SortKey;

typedef struct Aggregate {
    struct Aggregate *next;
    Field function;
    Operand operand;
    Field value; /* in the reply */
} Aggregate;

typedef struct {
    Field offset, count, equivalents, properties, search;
    Criterion *criteria;
    FieldList *selected;
    SortKey *sort_keys;
    Aggregate *aggregates;
} EntryQuery;

typedef struct {
    Identifier subject;
    Field cirid;
    Field since, until;
    Field user, sender, bod_id, newest_first, by_command;
} HistoryQuery;

typedef struct CommandRange {
    struct CommandRange *next;
    Field from, to;
} CommandRange;

typedef struct {
    Field find, depth;
    Identifier subject;
    FieldList *steps;
} HierarchyQuery;

typedef struct Link {
    struct Link *next;
    Identifier *members;
} Link;

typedef struct Anomaly {
    struct Anomaly *next;
    Field kind, id;
} Anomaly;

typedef struct Node {
    struct Node *next;
    Field depth, parent, has_children, category, category_source;
    Entry *entry;
    Anomaly *anomalies;
} Node;

/* Of a partner, `entries` are those of the source above it that it has a name for. */
typedef struct SourceTally {
    struct SourceTally *next;
    Field source, entries, linked;
    struct SourceTally *partners;
} SourceTally;
