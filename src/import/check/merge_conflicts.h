/* merge_conflicts.h: rows that would make one thing of entries that a loaded system holds apart. */
#pragma once

#include "import/check/check.h"

/* What is known of an identifier in a row. */
typedef enum {
    FACT_HELD = 'a', /* it is registered */
    FACT_NEW,        /* it is not, but its column is a system's */
    FACT_UNKNOWN,    /* nothing says that its column is a system's at all */
    FACT_LINKED,     /* the row does not name it, but its own entry is linked to it */
} FactKind;

/* Zero it first. */
typedef struct {
    Sorter facts, shared;
    bool has[FACT_LINKED - FACT_HELD + 1];
} Joins;

bool joins_note(Joins *joins, int64_t line, FactKind kind, const Identifier *key, const char *cirid,
                Error *error);
bool joins_judge(Joins *joins, FileCheck *check, Error *error);
void joins_free(Joins *joins);
