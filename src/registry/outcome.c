#include "registry/outcome.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"

static const struct {
    const char *name;
    const char *complaint;
} faults[FAULT_KIND_COUNT] = {
    [FAULT_CREATE_REGISTRY] = {"CreateRegistryFault", "does not exist, and new registries are not allowed"},
    [FAULT_CREATE_CATEGORY] = {"CreateCategoryFault", "does not exist, and new categories are not allowed"},
    [FAULT_REGISTRY_NOT_FOUND] = {"RegistryNotFoundFault", "does not exist"},
    [FAULT_CATEGORY_NOT_FOUND] = {"CategoryNotFoundFault", "does not exist"},
    [FAULT_ENTRY_NOT_FOUND] = {"EntryNotFoundFault", "does not exist"},
    [FAULT_PROPERTY_NOT_FOUND] = {"PropertyNotFoundFault", "does not exist"},
    [FAULT_DUPLICATE_ENTRY] = {"DuplicateEntryFault", "exists already, or is given twice"},
    [FAULT_DUPLICATE_PROPERTY] = {"DuplicatePropertyFault", "exists already, or is given twice"},
    [FAULT_LINK_CONFLICT] = {"LinkConflictFault", "has another CIRID than the entries it is to be linked "
                                                  "with, and merging is not allowed"},
    [FAULT_CHANGED_SINCE] = {"ChangedSinceFault", "was changed"},
    [FAULT_POSITION_NOT_FOUND] = {"PositionNotFoundFault", "is past the end of the journal"},
};

static const char *const reasons[REASON_COUNT] = {
    "NotWellFormed", "SchemaViolation", "UnknownBOD", "InvalidValue",
    "LimitExceeded", "NotAuthorized",   "Timeout",    "InternalError",
};

static const char *const outcomes[OUTCOME_COUNT] = {"accepted", "partial", "rejected", "denied", "failed"};

const char *fault_name(FaultKind kind) {
    return faults[kind].name;
}

bool fault_kind_from_name(const char *name, FaultKind *kind) {
    for (FaultKind candidate = 0; candidate < FAULT_KIND_COUNT; candidate++) {
        if (text_equal(name, faults[candidate].name)) {
            *kind = candidate;
            return true;
        }
    }
    *kind = FAULT_KIND_COUNT;
    return false;
}

/* How every description of a fault with this kind and subject starts. Only a later change has more. */
static char *describe_subject_and_complaint(Arena *arena, FaultKind kind, const Identifier *subject) {
    const char *named = subject->registry.text ? identifier_describe(arena, subject)
                                               : "an entry of its group, in another registry,";
    return arena_printf(arena, "%s %s", named, faults[kind].complaint);
}

char *fault_describe(Arena *arena, const Fault *fault) {
    const Cause *cause = &fault->cause;
    const char *complaint = faults[fault->kind].complaint;
    if (fault->kind == FAULT_POSITION_NOT_FOUND)
        return arena_printf(arena, "position %s %s", cause->position.text, complaint);
    bool is_cause_hidden = fault->kind == FAULT_CHANGED_SINCE && !cause->time.text;
    if (is_cause_hidden && !fault->subject.registry.text)
        return arena_printf(arena,
                            "something that this command bears on, in another registry or one that you may "
                            "not read, %s at position %s",
                            complaint, cause->position.text);
    char *start = describe_subject_and_complaint(arena, fault->kind, &fault->subject);
    if (fault->kind != FAULT_CHANGED_SINCE)
        return start;
    if (is_cause_hidden)
        return arena_printf(arena, "%s at position %s", start, cause->position.text);
    return arena_printf(arena, "%s at position %s, %.19sZ, by user \"%s\" with a %s from \"%s\"", start,
                        cause->position.text, cause->time.text, text_or(cause->user.text, ""),
                        cause->bod.text, text_or(cause->sender.text, ""));
}

bool fault_is_described_as_about(const Fault *fault, const Identifier *subject) {
    Arena arena = {0};
    bool is_about = text_starts_with(fault->description.text,
                                     describe_subject_and_complaint(&arena, fault->kind, subject));
    arena_free(&arena);
    return is_about;
}

const char *reason_name(Reason reason) {
    return reasons[reason];
}

ErrorCode reason_error_code(const char *name) {
    static const ErrorCode codes[REASON_COUNT] = {
        [REASON_NOT_WELL_FORMED] = CODE_INVALID,  [REASON_SCHEMA_VIOLATION] = CODE_INVALID,
        [REASON_UNKNOWN_BOD] = CODE_INVALID,      [REASON_INVALID_VALUE] = CODE_INVALID,
        [REASON_LIMIT_EXCEEDED] = CODE_TOO_LARGE, [REASON_NOT_AUTHORIZED] = CODE_DENIED,
        [REASON_TIMEOUT] = CODE_TOO_SLOW,         [REASON_INTERNAL_ERROR] = CODE_INTERNAL,
    };
    for (Reason reason = 0; reason < REASON_COUNT; reason++)
        if (text_equal(name, reasons[reason]))
            return codes[reason];
    return CODE_NONE;
}

Problem *problem_add(Arena *arena, Problem **list, Reason reason, const char *format, ...) {
    enum { LONGEST_TEXT = 700 };
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);

    while (*list)
        list = &(*list)->next;
    *list = ARENA_NEW(arena, Problem);
    (*list)->reason = reason;
    (*list)->text = text_printable(arena, text_trim(buffer_bytes(&text)), LONGEST_TEXT);
    buffer_free(&text);
    return *list;
}

const char *problem_describe(Arena *arena, const Problem *problem) {
    return problem->line ? arena_printf(arena, "line %d: %s", problem->line, problem->text) : problem->text;
}

const char *outcome_name(Outcome outcome) {
    return outcomes[outcome];
}

bool outcome_from_name(const char *name, Outcome *outcome) {
    for (Outcome candidate = 0; candidate < OUTCOME_COUNT; candidate++) {
        if (text_equal(name, outcomes[candidate])) {
            *outcome = candidate;
            return true;
        }
    }
    *outcome = OUTCOME_COUNT;
    return false;
}

char *rules_format(Arena *arena, const Rules *rules) {
    return arena_printf(
        arena, "%s%s%smax-reply-size=%" PRId64, rules->new_registries ? "" : "new-registries=deny ",
        rules->new_categories ? "" : "new-categories=deny ",
        rules->duplicates == DUPLICATES_BY_BODID ? "duplicates=bodid " : "", rules->max_reply_size);
}

static bool skip_prefix(const char **text, const char *prefix) {
    if (!text_starts_with(*text, prefix))
        return false;
    *text += strlen(prefix);
    return true;
}

bool rules_parse(const char *text, Rules *rules) {
    rules->new_registries = !skip_prefix(&text, "new-registries=deny ");
    rules->new_categories = !skip_prefix(&text, "new-categories=deny ");
    rules->duplicates = skip_prefix(&text, "duplicates=bodid ") ? DUPLICATES_BY_BODID : DUPLICATES_BY_BYTES;
    if (!skip_prefix(&text, "max-reply-size="))
        return false;
    return text_parse_count(text, &rules->max_reply_size);
}
