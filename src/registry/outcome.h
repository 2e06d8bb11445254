/* outcome.h: how a request ended: executed, perhaps with CIR faults, or not executed because of a problem. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/ids.h"
#include "registry/change.h"

typedef enum {
    FAULT_CREATE_REGISTRY,
    FAULT_CREATE_CATEGORY,
    FAULT_REGISTRY_NOT_FOUND,
    FAULT_CATEGORY_NOT_FOUND,
    FAULT_ENTRY_NOT_FOUND,
    FAULT_PROPERTY_NOT_FOUND,
    FAULT_DUPLICATE_ENTRY,
    FAULT_DUPLICATE_PROPERTY,
    FAULT_LINK_CONFLICT,
    FAULT_CHANGED_SINCE,
    FAULT_POSITION_NOT_FOUND,
    FAULT_KIND_COUNT,
} FaultKind;

typedef struct Fault {
    struct Fault *next;
    FaultKind kind;
    Field description;
    Identifier subject;
    Field item;  /* of a link conflict: which Link of the request, counted from 1 */
    Cause cause; /* of a later change; only its position if that is not found, or the rest is hidden */
} Fault;

/* The fault's element name, such as "EntryNotFoundFault". */
const char *fault_name(FaultKind kind);
bool fault_kind_from_name(const char *name, FaultKind *kind);

/* One sentence that names the subject. */
char *fault_describe(Arena *arena, const Fault *fault);

/* Whether the fault's description is one that fault_describe gives for its kind and this subject. This is for
 * a fault that came in a ConfirmBOD, which has no other way to tell its subject. */
bool fault_is_described_as_about(const Fault *fault, const Identifier *subject);

typedef enum {
    REASON_NOT_WELL_FORMED,
    REASON_SCHEMA_VIOLATION,
    REASON_UNKNOWN_BOD,
    REASON_INVALID_VALUE,
    REASON_LIMIT_EXCEEDED,
    REASON_NOT_AUTHORIZED,
    REASON_TIMEOUT,
    REASON_INTERNAL_ERROR,
    REASON_COUNT,
} Reason;

const char *reason_name(Reason reason);

/* By a reason's name. */
ErrorCode reason_error_code(const char *name);

/* Why a request could not be executed at all. */
typedef struct Problem {
    struct Problem *next;
    Reason reason;
    int line;            /* in the BOD, or 0 */
    const char *text;    /* one printable line */
    const char *setting; /* of a limit that a smaller page can keep to; or NULL */
} Problem;

/* Appends to a list. The arguments may hold a sender's text as it came. */
Problem *problem_add(Arena *arena, Problem **list, Reason reason, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* The text with its line number in front, if it has one. */
const char *problem_describe(Arena *arena, const Problem *problem);

typedef enum {
    OUTCOME_ACCEPTED,
    OUTCOME_PARTIAL,
    OUTCOME_REJECTED,
    OUTCOME_DENIED,
    OUTCOME_FAILED,
    OUTCOME_COUNT,
} Outcome;

const char *outcome_name(Outcome outcome);
bool outcome_from_name(const char *name, Outcome *outcome);

/* What makes two messages the same command. */
typedef enum { DUPLICATES_BY_BYTES, DUPLICATES_BY_BODID } Duplicates;

/* The settings that bear on a command's effect or reply. The journal keeps them with the command, so that
 * a duplicate and a replay do not depend on the settings of a later day. */
typedef struct {
    bool new_registries, new_categories;
    Duplicates duplicates;
    int64_t max_reply_size;
} Rules;

char *rules_format(Arena *arena, const Rules *rules);
bool rules_parse(const char *text, Rules *rules);

typedef struct Assignment {
    struct Assignment *next;
    Identifier entry;
    Field cirid;
} Assignment;

/* Counts of entries. */
typedef struct {
    int64_t created, updated, unchanged, deleted, refused;
} Tally;

/* The journal's account of a command, which its reply is made from. */
typedef struct {
    bool duplicate;        /* it had been executed before; the rest tells of that first time */
    bool is_of_other_user; /* of a duplicate: another user sent it first */
    Bytes first_body;      /* of a duplicate whose bytes differ: the first message, compressed */
    int64_t changed_at;    /* of a sender's duplicate: a later command that changed its entries, or 0 */
    int64_t position;
    Moment time;
    Uuid seed;
    Rules rules;
    Outcome outcome;
    const char *result; /* JSON, which the rest is read from */
    const char *denial; /* why, when the outcome is OUTCOME_DENIED */
    Tally tally;
    int64_t fault_count; /* may exceed the length of `faults` */
    Fault *faults;
    Assignment *assignments; /* with the option returnCIRIDs */
    Change *changes;         /* the first of those of an Undo's dry run */
    const char *stale_cirid; /* for the log: an entry that it gave a CIRID that is out of date */
} Receipt;
