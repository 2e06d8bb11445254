/* The records written here are declared in sql/functions/_types.sql. */
#include "store/command.h"

#include "base/text.h"
#include "store/details.h"
#include "store/rows.h"

static const char *const service_names[] = {
    [SERVICE_CREATE_REGISTRY] = "CreateRegistry",
    [SERVICE_CREATE_EQUIVALENTS] = "CreateEquivalentEntries",
    [SERVICE_UPDATE_REGISTRY] = "UpdateRegistry",
    [SERVICE_UPDATE_CIRID] = "UpdateEntryCIRID",
    [SERVICE_DELETE_REGISTRY] = "DeleteRegistry",
    [SERVICE_DELETE_CATEGORY] = "DeleteCategory",
    [SERVICE_DELETE_ENTRIES] = "DeleteEntries",
    [SERVICE_DELETE_PROPERTIES] = "DeleteProperties",
    [SERVICE_LINK] = "DeleteLinks",
};

/* What is no UUID goes as NULL, which equals nothing. */
static void add_cirid(Params *params, const char *text) {
    Uuid id;
    params_uuid(params, text && id_parse(text, &id) ? &id : NULL);
}

static void add_submission(Arena *arena, Params *params, const Submission *submission) {
    params_open_record(params);
    params_digest(params, &submission->digest);
    params_uuid(params, &submission->seed);
    params_optional_int64(params, submission->position ? &submission->position : NULL);
    params_time(params, submission->time);
    params_digest(params, submission->hash);
    params_text(params, submission->queue);
    params_text(params, submission->user);
    params_text(params, submission->sender);
    params_text(params, submission->bod_id);
    params_text(params, submission->bod);
    params_text(params, rules_format(arena, &submission->rules));
    params_text(params, submission->denial);
    params_bytes(params, submission->body);
    params_digest(params, submission->retry_key);
    params_flag(params, &submission->is_redelivery);
    params_close(params);
}

static void add_command(Params *params, const Request *request, const Rules *rules) {
    static const char *const on_duplicate[] = {"fault", "skip", "update"};
    params_open_record(params);
    params_text(params, request->links                         ? "CreateLinks"
                        : service_is_command(request->service) ? service_names[request->service]
                                                               : NULL);
    params_flag(params, &request->options.partial);
    params_text(params, on_duplicate[request->options.on_duplicate]);
    params_flag(params, &request->options.return_cirids);
    params_flag(params, &(bool){text_equal(request->merge.text, "true")});
    params_flag(params, &rules->new_registries);
    params_flag(params, &rules->new_categories);
    params_open_array(params, ARRAY_OF_UUID);
    for (const FieldList *old = request->old_cirids; old; old = old->next)
        add_cirid(params, old->field.text);
    params_close(params);
    add_cirid(params, request->cirid.text);
    params_close(params);
}

static void add_registry(Params *params, const Registry *registry) {
    params_open_record(params);
    params_text(params, registry->id.text);
    params_descriptions(params, registry->descriptions);
    params_registry_attributes(params, registry);
    params_close(params);
}

static void add_category(Params *params, const PlannedCategory *row, size_t number) {
    params_open_record(params);
    params_int32(params, (int32_t)number);
    params_text(params, row->registry);
    params_text(params, row->category.id.text);
    params_text(params, row->category.source.text);
    params_text(params, row->category.reference_uri.text);
    params_descriptions(params, row->category.descriptions);
    params_category_attributes(params, &row->category);
    params_close(params);
}

static void add_repeated_properties(Params *params, const FieldList *ids) {
    if (!ids) {
        params_null_array(params, ARRAY_OF_TEXT);
        return;
    }
    params_open_array(params, ARRAY_OF_TEXT);
    for (; ids; ids = ids->next)
        params_text(params, ids->field.text);
    params_close(params);
}

static void add_entry(Params *params, const PlannedEntry *row, size_t number, const Uuid *seed) {
    const Entry *entry = row->entry;
    bool needs_spare = seed && !entry->cirid.text && !row->only_named;
    Uuid spare = needs_spare ? plan_cirid(seed, number) : (Uuid){0};
    bool inactive = text_equal(entry->inactive.text, "true");
    params_open_record(params);
    params_int32(params, (int32_t)number);
    params_int32(params, (int32_t)row->category);
    params_int32(params, (int32_t)row->first);
    params_int32(params, (int32_t)row->group);

    params_text(params, entry->id.text);
    params_text(params, entry->source.text);
    add_cirid(params, entry->cirid.text);
    params_uuid(params, needs_spare ? &spare : NULL);
    params_text(params, entry->owner.text);
    params_text(params, entry->name.text);
    params_flag(params, entry->inactive.text ? &inactive : NULL);
    params_descriptions(params, entry->descriptions);
    params_properties(params, entry->properties);
    params_entry_attributes(params, entry);
    add_repeated_properties(params, row->repeated_properties);
    params_close(params);
}

static void add_plan(Params *params, const Plan *plan, const Uuid *seed) {
    params_open_array(params, ARRAY_OF_RECORDS);
    for (size_t i = 0; i < plan->registry_count; i++)
        add_registry(params, &plan->registries[i]);
    params_close(params);
    params_open_array(params, ARRAY_OF_RECORDS);
    for (size_t i = 0; i < plan->category_count; i++)
        add_category(params, &plan->categories[i], i + 1);
    params_close(params);
    params_open_array(params, ARRAY_OF_RECORDS);
    for (size_t i = 0; i < plan->entry_count; i++)
        add_entry(params, &plan->entries[i], i + 1, plan->makes_cirids ? seed : NULL);
    params_close(params);
}

static Identifier read_identifier(Arena *arena, const json_t *array, size_t start, size_t length) {
    Identifier key = {0};
    Field *parts[] = {&key.registry, &key.category, &key.category_source,
                      &key.id,       &key.source,   &key.property};
    for (size_t i = 0; i < length; i++)
        parts[i]->text = details_text(arena, json_array_get(array, start + i));
    return key;
}

static void read_faults(Arena *arena, const json_t *array, Fault **tail) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        FaultKind kind;
        if (!fault_find(json_string_value(json_array_get(item, 0)), &kind))
            continue;
        *tail = ARENA_NEW(arena, Fault);
        **tail = (Fault){.kind = kind,
                         .subject = read_identifier(arena, item, 1, 6),
                         .item.text = details_text(arena, json_array_get(item, 7))};
        tail = &(*tail)->next;
    }
}

static void read_assignments(Arena *arena, const json_t *array, Assignment **tail) {
    for (size_t i = 0; i < json_array_size(array); i++, tail = &(*tail)->next) {
        const json_t *item = json_array_get(array, i);
        *tail = ARENA_NEW(arena, Assignment);
        (*tail)->entry = read_identifier(arena, item, 0, 5);
        (*tail)->cirid.text = details_text(arena, json_array_get(item, 5));
    }
}

static int64_t count_of(const json_t *result, const char *name) {
    return json_integer_value(json_object_get(result, name));
}

static void receipt_read_result(Arena *arena, Receipt *receipt) {
    json_t *result = json_loads(receipt->result, 0, NULL);
    receipt->denial = details_text(arena, json_object_get(result, "denial"));
    receipt->tally =
        (Tally){count_of(result, "created"), count_of(result, "updated"), count_of(result, "unchanged"),
                count_of(result, "deleted"), count_of(result, "refused")};
    receipt->fault_count = count_of(result, "faultCount");
    read_faults(arena, json_object_get(result, "faults"), &receipt->faults);
    read_assignments(arena, json_object_get(result, "cirids"), &receipt->assignments);
    json_decref(result);
}

bool receipt_of_record(Arena *arena, const Record *record, Receipt *receipt) {
    *receipt = (Receipt){
        .position = record->position, .time = record->time, .seed = record->seed, .result = record->result};
    receipt_read_result(arena, receipt);
    return rules_parse(record->rules, &receipt->rules) && outcome_find(record->outcome, &receipt->outcome) &&
           receipt->outcome != OUTCOME_FAILED;
}

static void read_receipt(Call *call, const PGresult *result) {
    Row row = {result, 0, 0};
    Receipt *receipt = &call->receipt;
    *receipt = (Receipt){.duplicate = row_number(&row) != 0};
    receipt->position = row_number(&row);
    receipt->time = row_time(&row);
    receipt->seed = row_uuid(&row);
    rules_parse(row_text(&row), &receipt->rules);
    if (!outcome_find(row_text(&row), &receipt->outcome))
        receipt->outcome = OUTCOME_FAILED;

    receipt->result = row_copy(&row, call->arena);
    receipt_read_result(call->arena, receipt);
    receipt->changed_at = row_number(&row);
    Bytes body = row_bytes(&row);
    if (body.data)
        receipt->first_body = (Bytes){arena_copy(call->arena, body.data, body.length), body.length};
}

Call *command_call(Arena *arena, const Submission *submission, const Plan *plan) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena,
                   .sql = "SELECT * FROM execute_command($1, $2, $3, $4, $5)",
                   .is_command = true,
                   .rolls_back = plan->request->options.dry_run && !submission->denial,
                   .decode = read_receipt};
    add_submission(arena, &call->params, submission);
    add_command(&call->params, plan->request, &submission->rules);
    add_plan(&call->params, submission->denial ? &(Plan){0} : plan, &submission->seed);
    return call;
}
