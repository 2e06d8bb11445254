#include "store/command/receipt.h"

#include "base/memory.h"
#include "store/session/details.h"
#include "store/session/rows.h"

/* The result's arrays start with the key of an entry, or in a fault with a name and the key of a property. */
enum {
    ENTRY_KEY_PARTS = 5,
    PROPERTY_KEY_PARTS = 6,
    FAULT_SUBJECT_AT = 1,
    FAULT_DETAIL_AT = FAULT_SUBJECT_AT + PROPERTY_KEY_PARTS, /* an item, or the first part of a cause */
    ASSIGNED_CIRID_AT = ENTRY_KEY_PARTS,
    CHANGE_BEFORE_AT = ENTRY_KEY_PARTS,
    CHANGE_AFTER_AT = ENTRY_KEY_PARTS + 1,
};

static Identifier read_identifier(Arena *arena, const json_t *array, size_t start, size_t length) {
    Identifier key = {0};
    Field *parts[] = {&key.registry, &key.category, &key.category_source,
                      &key.id,       &key.source,   &key.property};
    for (size_t i = 0; i < length; i++)
        parts[i]->text = details_copy_string(arena, json_array_get(array, start + i));
    return key;
}

static Cause read_cause(Arena *arena, const json_t *fault) {
    Cause cause = {0};
    Field *parts[] = {&cause.position, &cause.user, &cause.sender, &cause.bod, &cause.time};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i]->text = details_copy_string(arena, json_array_get(fault, FAULT_DETAIL_AT + i));
    return cause;
}

static void read_faults(Arena *arena, const json_t *array, Fault **tail) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        FaultKind kind;
        if (!fault_kind_from_name(json_string_value(json_array_get(item, 0)), &kind))
            continue;
        *tail = ARENA_NEW(arena, Fault);
        **tail = (Fault){.kind = kind,
                         .subject = read_identifier(arena, item, FAULT_SUBJECT_AT, PROPERTY_KEY_PARTS),
                         .item.text = details_copy_string(arena, json_array_get(item, FAULT_DETAIL_AT)),
                         .cause = read_cause(arena, item)};
        tail = &(*tail)->next;
    }
}

static void read_assignments(Arena *arena, const json_t *array, Assignment **tail) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        *tail = ARENA_NEW(arena, Assignment);
        (*tail)->entry = read_identifier(arena, item, 0, ENTRY_KEY_PARTS);
        (*tail)->cirid.text = details_copy_string(arena, json_array_get(item, ASSIGNED_CIRID_AT));
        tail = &(*tail)->next;
    }
}

static void read_changes(Arena *arena, const json_t *array, Change **tail) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        *tail = ARENA_NEW(arena, Change);
        (*tail)->subject = read_identifier(arena, item, 0, ENTRY_KEY_PARTS);
        const Entry *before =
            details_read_entry_array(arena, json_array_get(item, CHANGE_BEFORE_AT), &(*tail)->subject);
        Entry *after =
            details_read_entry_array(arena, json_array_get(item, CHANGE_AFTER_AT), &(*tail)->subject);
        change_compare(arena, *tail, before, after, NULL);
        tail = &(*tail)->next;
    }
}

static int64_t count_of(const json_t *result, const char *name) {
    return json_integer_value(json_object_get(result, name));
}

static void receipt_read_result(Arena *arena, Receipt *receipt) {
    json_t *result = json_loads(receipt->result, 0, NULL);
    receipt->denial = details_copy_string(arena, json_object_get(result, "denial"));
    receipt->tally =
        (Tally){count_of(result, "created"), count_of(result, "updated"), count_of(result, "unchanged"),
                count_of(result, "deleted"), count_of(result, "refused")};
    receipt->fault_count = count_of(result, "faultCount");
    read_faults(arena, json_object_get(result, "faults"), &receipt->faults);
    read_assignments(arena, json_object_get(result, "cirids"), &receipt->assignments);
    read_changes(arena, json_object_get(result, "changes"), &receipt->changes);
    json_decref(result);
}

bool receipt_of_record(Arena *arena, const JournalRecord *record, Receipt *receipt) {
    *receipt = (Receipt){
        .position = record->position, .time = record->time, .seed = record->seed, .result = record->result};
    receipt_read_result(arena, receipt);
    if (!rules_parse(record->rules, &receipt->rules) ||
        !outcome_from_name(record->outcome, &receipt->outcome))
        return false;
    return receipt->outcome != OUTCOME_FAILED;
}

void receipt_decode(Call *call, const PGresult *result) {
    Row row = {result, 0, 0};
    Receipt *receipt = &call->receipt;
    *receipt = (Receipt){.duplicate = row_number(&row) != 0};
    receipt->position = row_number(&row);
    receipt->time = row_time(&row);
    receipt->seed = row_uuid(&row);
    rules_parse(row_text(&row), &receipt->rules);
    if (!outcome_from_name(row_text(&row), &receipt->outcome))
        receipt->outcome = OUTCOME_FAILED;

    receipt->result = row_copy_text(&row, call->arena);
    receipt_read_result(call->arena, receipt);
    receipt->changed_at = row_number(&row);
    Bytes body = row_bytes(&row);
    if (body.data)
        receipt->first_body = (Bytes){arena_copy(call->arena, body.data, body.length), body.length};
    receipt->stale_cirid = row_copy_text(&row, call->arena);
    receipt->is_of_other_user = row_number(&row) != 0;
}
