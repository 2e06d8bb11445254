/* envelope.c: the bindings of the OAGIS header and verbs. */
#include "bod/binding.h"

static const Binding sender[] = {
    VALUE(IN_OAGIS, "LogicalID", Header, logical_id, TYPE_HEADER_ID),
    VALUE(IN_OAGIS, "ComponentID", Header, component_id, TYPE_HEADER_ID),
    VALUE(IN_OAGIS, "TaskID", Header, task_id, TYPE_HEADER_ID),
    VALUE(IN_OAGIS, "ReferenceID", Header, reference_id, TYPE_HEADER_ID),
    VALUE(IN_OAGIS, "ConfirmationCode", Header, confirmation_code, TYPE_CODE),
    VALUE(IN_OAGIS, "AuthorizationID", Header, authorization_id, TYPE_HEADER_ID),
    {0},
};

static const Binding receiver[] = {
    VALUE(IN_OAGIS, "LogicalID", Receiver, logical_id, TYPE_HEADER_ID),
    VALUE(IN_OAGIS, "ComponentID", Receiver, component_id, TYPE_HEADER_ID),
    VALUES(IN_OAGIS, "ID", Receiver, ids, TYPE_HEADER_ID),
    {0},
};

static const Binding assignment[] = {
    ATTRIBUTE("registry", Assignment, entry.registry, TYPE_TOKEN),
    ATTRIBUTE("category", Assignment, entry.category, TYPE_TOKEN),
    ATTRIBUTE("categorySource", Assignment, entry.category_source, TYPE_TOKEN),
    ATTRIBUTE("id", Assignment, entry.id, TYPE_TOKEN),
    ATTRIBUTE("source", Assignment, entry.source, TYPE_TOKEN),
    ATTRIBUTE("cirid", Assignment, cirid, TYPE_TOKEN),
    {0},
};

static const Binding result[] = {
    ATTRIBUTE("position", Result, position, TYPE_TOKEN),
    ATTRIBUTE("next", Result, next_page, TYPE_TOKEN),
    ATTRIBUTE("dryRun", Result, dry_run, TYPE_TOKEN),
    ATTRIBUTE("created", Result, created, TYPE_TOKEN),
    ATTRIBUTE("updated", Result, updated, TYPE_TOKEN),
    ATTRIBUTE("unchanged", Result, unchanged, TYPE_TOKEN),
    ATTRIBUTE("deleted", Result, deleted, TYPE_TOKEN),
    ATTRIBUTE("refused", Result, refused, TYPE_TOKEN),
    ATTRIBUTE("faults", Result, faults, TYPE_TOKEN),
    GROUPS(IN_CIRBUS, "Entry", Result, assignments, Assignment, assignment),
    {0},
};

static const Binding user_area[] = {
    VALUE(IN_CIRBUS, "Options", Header, options, TYPE_OPTIONS),
    GROUP(IN_CIRBUS, "Result", offsetof(Header, result), result),
    {0},
};

const Binding header_bindings[] = {
    GROUP(IN_OAGIS, "Sender", 0, sender),
    GROUPS(IN_OAGIS, "Receiver", Header, receivers, Receiver, receiver),
    VALUE(IN_OAGIS, "CreationDateTime", Header, created, TYPE_TOKEN),
    VALUE(IN_OAGIS, "BODID", Header, bod_id, TYPE_HEADER_ID),
    GROUP(IN_OAGIS, "UserArea", 0, user_area),
    {0},
};

const Binding process_verb[] = {ATTRIBUTE("acknowledgeCode", Bod, reply_code, TYPE_TOKEN), {0}};
const Binding change_verb[] = {ATTRIBUTE("responseCode", Bod, reply_code, TYPE_TOKEN), {0}};
const Binding plain_verb[] = {{0}};

static const Binding response_expression[] = {ATTRIBUTE("actionCode", Reply, action_code, TYPE_TOKEN), {0}};
static const Binding change_status[] = {VALUE(IN_OAGIS, "Description", Reply, summary, TYPE_STRING), {0}};

static const Binding response_criteria[] = {
    GROUP(IN_OAGIS, "ResponseExpression", 0, response_expression),
    GROUP(IN_OAGIS, "ChangeStatus", 0, change_status),
    {0},
};

const Binding reply_verb[] = {
    GROUP(IN_OAGIS, "OriginalApplicationArea", offsetof(Bod, reply.original), header_bindings),
    GROUP(IN_OAGIS, "ResponseCriteria", offsetof(Bod, reply), response_criteria),
    {0},
};

static const Binding error_message[] = {
    VALUE(IN_OAGIS, "Description", ErrorMessage, description, TYPE_STRING),
    VALUE(IN_OAGIS, "ReasonCode", ErrorMessage, reason_code, TYPE_TOKEN),
    {0},
};

static const Binding failure_message[] = {
    GROUPS(IN_OAGIS, "ErrorProcessMessage", Bod, reply.errors, ErrorMessage, error_message),
    {0},
};

const Binding confirmed_bod[] = {
    GROUP(IN_OAGIS, "OriginalApplicationArea", offsetof(Bod, reply.original), header_bindings),
    GROUP(IN_OAGIS, "BODFailureMessage", 0, failure_message),
    VALUE(IN_OAGIS, "BODSuccessMessage", Bod, reply.success, TYPE_TOKEN),
    {0},
};
