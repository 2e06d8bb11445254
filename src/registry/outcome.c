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

bool fault_find(const char *name, FaultKind *kind) {
    for (*kind = 0; *kind < FAULT_KIND_COUNT; ++*kind)
        if (text_equal(name, faults[*kind].name))
            return true;
    return false;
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
    const char *subject = fault->subject.registry.text ? identifier_describe(arena, &fault->subject)
                                                       : "an entry of its group, in another registry,";
    if (fault->kind != FAULT_CHANGED_SINCE)
        return arena_printf(arena, "%s %s", subject, complaint);
    if (is_cause_hidden)
        return arena_printf(arena, "%s %s at position %s", subject, complaint, cause->position.text);
    return arena_printf(arena, "%s %s at position %s, %.19sZ, by user \"%s\" with a %s from \"%s\"", subject,
                        complaint, cause->position.text, cause->time.text, text_or(cause->user.text, ""),
                        cause->bod.text, text_or(cause->sender.text, ""));
}

const char *reason_name(Reason reason) {
    return reasons[reason];
}

ErrorCode reason_error_code(const char *name) {
    static const ErrorCode details[REASON_COUNT] = {CODE_INVALID,  CODE_INVALID,   CODE_INVALID,
                                                    CODE_INVALID,  CODE_TOO_LARGE, CODE_DENIED,
                                                    CODE_TOO_SLOW, CODE_INTERNAL};
    for (Reason reason = 0; reason < REASON_COUNT; reason++)
        if (text_equal(name, reasons[reason]))
            return details[reason];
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

bool outcome_find(const char *name, Outcome *outcome) {
    for (*outcome = 0; *outcome < OUTCOME_COUNT; ++*outcome)
        if (text_equal(name, outcomes[*outcome]))
            return true;
    return false;
}

char *rules_format(Arena *arena, const Rules *rules) {
    return arena_printf(
        arena, "%s%s%smax-reply-size=%" PRId64, rules->new_registries ? "" : "new-registries=deny ",
        rules->new_categories ? "" : "new-categories=deny ",
        rules->duplicates == DUPLICATES_BY_BODID ? "duplicates=bodid " : "", rules->max_reply_size);
}

static bool skip_prefix(const char **text, const char *prefix) {
    bool present = text_starts_with(*text, prefix);
    *text += present ? strlen(prefix) : 0;
    return present;
}

bool rules_parse(const char *text, Rules *rules) {
    rules->new_registries = !skip_prefix(&text, "new-registries=deny ");
    rules->new_categories = !skip_prefix(&text, "new-categories=deny ");
    rules->duplicates = skip_prefix(&text, "duplicates=bodid ") ? DUPLICATES_BY_BODID : DUPLICATES_BY_BYTES;
    return skip_prefix(&text, "max-reply-size=") && text_parse_count(text, &rules->max_reply_size);
}
