/* decisions.h: what a person has said of some pairs, written to the registry. */
#pragma once

#include "suggest/conditional_writes.h"

typedef enum { DECISION_SAME, DECISION_NOT_SAME, DECISION_REOPENED } DecisionKind;

typedef struct {
    DecisionKind kind;
    Identifier keys[2]; /* each with its ID and source, and as much of its category as is known */
    int64_t line;       /* for the caller */

    const char *problem;   /* why it was not applied */
    bool is_unregistered;  /* that is the problem */
    bool was_already_true; /* so nothing was written */
} Decision;

/* A decision may be days old. So the entries are read again, and it is applied if it still makes sense: both
 * exist, and the first has found no other partner in the second's source. */
bool decisions_apply(WriteContext *writing, Decision *decisions, size_t count, Error *error);

typedef struct {
    size_t linked, rejected, unchanged, refused;
} DecisionTally;

DecisionTally decisions_tally(const Decision *decisions, size_t count);
