#include "processor/redaction.h"

#include "base/text.h"
#include "base/text_list.h"
#include "bod/reader.h"

/* The one who is answered, and what that user knows from having sent the command. */
typedef struct {
    Arena *arena;
    Policy *policy;
    Bytes user;
    Plan plan;
    TextList named_entries; /* sorted, each as entry_path gives it */
    TextList known_cirids;  /* sorted */
} Recipient;

static const char *entry_path(Arena *arena, const Identifier *key) {
    return arena_printf(arena, "%s\t%s\t%s", identifier_path(arena, key), key->id.text, key->source.text);
}

static void add_named_entry(Recipient *recipient, const PlannedEntry *row) {
    const PlannedCategory *home = &recipient->plan.categories[row->category - 1];
    Identifier key = identifier_of_entry(&(Registry){.id.text = home->registry}, &home->category, row->entry);
    text_list_add(recipient->arena, &recipient->named_entries, entry_path(recipient->arena, &key));
}

static void add_known_cirid(Recipient *recipient, Uuid cirid) {
    const char *text = arena_text(recipient->arena, id_format(&cirid).text);
    text_list_add(recipient->arena, &recipient->known_cirids, text);
}

/* The message is read again, because a task lets go of its noun once the call is made. */
static void read_command(Recipient *recipient, const Receipt *receipt, Bytes message) {
    const Bod *bod = bod_read_journalled(recipient->arena, message);
    if (bod->problems)
        return;
    recipient->plan = plan_command(recipient->arena, &bod->request);
    for (size_t i = 0; i < recipient->plan.entry_count; i++) {
        const PlannedEntry *row = &recipient->plan.entries[i];
        add_named_entry(recipient, row);
        Uuid supplied;
        if (row->entry->cirid.text && id_parse(row->entry->cirid.text, &supplied))
            add_known_cirid(recipient, supplied);
        if (recipient->plan.makes_cirids && !receipt->is_of_other_user)
            add_known_cirid(recipient, plan_cirid(&receipt->seed, i + 1));
    }
    text_list_sort(&recipient->named_entries);
    text_list_sort(&recipient->known_cirids);
}

static bool is_listed(const TextList *sorted, const char *text) {
    return sorted->count > 0 && text_list_find(sorted, text) < sorted->count;
}

static bool may_read(const Recipient *recipient, const char *registry) {
    return policy_may_read(recipient->policy, recipient->user, registry);
}

static bool is_named(const Recipient *recipient, const Identifier *subject) {
    return subject->id.text && is_listed(&recipient->named_entries, entry_path(recipient->arena, subject));
}

/* Every other kind of fault only repeats a part of the request. A fault with no subject is of a registry that
 * the record does not name, so it takes the right to read them all. */
static bool is_hidden_fault(const Recipient *recipient, const Fault *fault) {
    return fault->kind == FAULT_CHANGED_SINCE && !may_read(recipient, fault->subject.registry.text);
}

static bool is_hidden_assignment(const Recipient *recipient, const Assignment *assignment) {
    return assignment->cirid.text && !may_read(recipient, assignment->entry.registry.text);
}

static bool needs_redaction(const Recipient *recipient, const Receipt *receipt) {
    for (const Fault *fault = receipt->faults; fault; fault = fault->next)
        if (is_hidden_fault(recipient, fault))
            return true;
    for (const Assignment *assignment = receipt->assignments; assignment; assignment = assignment->next)
        if (is_hidden_assignment(recipient, assignment))
            return true;
    return receipt->is_of_other_user;
}

/* Returns the list's new tail. */
static Fault **append_fault(Arena *arena, Fault **tail, Fault fault) {
    fault.next = NULL;
    *tail = ARENA_NEW(arena, Fault);
    **tail = fault;
    return &(*tail)->next;
}

static Fault fault_without_author(const Fault *fault, Identifier subject) {
    return (Fault){.kind = fault->kind, .subject = subject, .cause.position = fault->cause.position};
}

/* The hidden faults that are not of an entry in the request become one, which has the last of their
 * positions. */
static void redact_faults(const Recipient *recipient, Receipt *receipt) {
    Arena *arena = recipient->arena;
    Fault *shown = NULL;
    Fault **tail = &shown;
    const Fault *last_unnamed = NULL;
    for (const Fault *fault = receipt->faults; fault; fault = fault->next) {
        if (!is_hidden_fault(recipient, fault))
            tail = append_fault(arena, tail, *fault);
        else if (is_named(recipient, &fault->subject))
            tail = append_fault(arena, tail, fault_without_author(fault, fault->subject));
        else if (!last_unnamed || position_from_field(fault->cause.position) >
                                      position_from_field(last_unnamed->cause.position))
            last_unnamed = fault;
    }
    receipt->faults = shown;
    if (!last_unnamed)
        return;

    append_fault(arena, tail, fault_without_author(last_unnamed, (Identifier){0}));
    receipt->faults = shown;
    receipt->fault_count = 0;
    for (const Fault *fault = shown; fault; fault = fault->next)
        receipt->fault_count++;
}

static void redact_assignments(const Recipient *recipient, Receipt *receipt) {
    Assignment *shown = NULL;
    Assignment **tail = &shown;
    for (const Assignment *assignment = receipt->assignments; assignment; assignment = assignment->next) {
        Assignment *copy = ARENA_NEW(recipient->arena, Assignment);
        copy->entry = assignment->entry;
        if (!is_hidden_assignment(recipient, assignment) ||
            is_listed(&recipient->known_cirids, assignment->cirid.text))
            copy->cirid = assignment->cirid;
        *tail = copy;
        tail = &copy->next;
    }
    receipt->assignments = shown;
}

/* An undo or a merge of CIRIDs names no registry, and can have changed any. */
static bool may_read_what_it_changed(const Recipient *recipient) {
    const Plan *plan = &recipient->plan;
    for (size_t i = 0; i < plan->registry_count; i++)
        if (!may_read(recipient, plan->registries[i].id.text))
            return false;
    return plan->registry_count > 0 || may_read(recipient, NULL);
}

Receipt receipt_redact(Arena *arena, const Receipt *receipt, Bytes message, Policy *policy, Bytes user) {
    Recipient recipient = {.arena = arena, .policy = policy, .user = user};
    Receipt shown = *receipt;
    if (!policy || !needs_redaction(&recipient, receipt))
        return shown;

    read_command(&recipient, receipt, message);
    redact_faults(&recipient, &shown);
    redact_assignments(&recipient, &shown);
    if (receipt->is_of_other_user && !may_read_what_it_changed(&recipient))
        shown.time = moment_now();
    return shown;
}
