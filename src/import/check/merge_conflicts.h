/* merge_conflicts.h: rows that would make one thing of entries that a loaded system holds apart. */
#pragma once

#include "import/check/file_check.h"

/* What the registry knows of an identifier that a row would link. */
typedef enum {
    MEMBER_REGISTERED,
    MEMBER_NEW,               /* it is not registered, but its column is a system's */
    MEMBER_OF_UNKNOWN_SYSTEM, /* nothing says that its column is a system's at all */
    MEMBER_ALREADY_LINKED,    /* the row does not name it, but its own entry is linked to it */
    MEMBER_STATUS_COUNT,
} MemberStatus;

/* Zero it first. */
typedef struct {
    Sorter members;
    Sorter shared_values; /* of the columns that are no known system's */
    bool has_status[MEMBER_STATUS_COUNT];
} MergeConflicts;

/* `cirid` may be NULL. */
bool merge_conflicts_add(MergeConflicts *conflicts, int64_t line, MemberStatus status, const Identifier *key,
                         const char *cirid, Error *error);

/* Refuses those rows. */
bool merge_conflicts_check(MergeConflicts *conflicts, FileCheck *check, Error *error);
void merge_conflicts_free(MergeConflicts *conflicts);
