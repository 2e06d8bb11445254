/* The records written here are declared in sql/functions/command/types.sql. */
#include "store/command/command.h"

#include <inttypes.h>

#include "base/text.h"
#include "store/command/receipt.h"
#include "store/session/details.h"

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
    [SERVICE_UNDO] = "Undo",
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
    params_bool(params, &submission->is_redelivery);
    params_close(params);
}

/* NULL is SQL's NULL. */
static void add_texts(Params *params, const FieldList *texts) {
    if (!texts) {
        params_null_array(params, ARRAY_OF_TEXT);
        return;
    }
    params_open_array(params, ARRAY_OF_TEXT);
    for (; texts; texts = texts->next)
        params_text(params, texts->field.text);
    params_close(params);
}

/* As the text of an int8multirange, or NULL if there are none. */
static void add_ranges(Params *params, const CommandRange *ranges) {
    Buffer text = {0};
    for (const CommandRange *range = ranges; range; range = range->next) {
        Field last = range->to.text ? range->to : range->from;
        buffer_add_char(&text, range == ranges ? '{' : ',');
        buffer_printf(&text, "[%" PRId64 ",%" PRId64 "]", position_from_field(range->from),
                      position_from_field(last));
    }
    if (ranges)
        buffer_add_char(&text, '}');
    params_text(params, text.data);
    buffer_free(&text);
}

static bool may_be_all_new(const Plan *plan) {
    const Options *options = &plan->request->options;
    if (plan->request->service != SERVICE_CREATE_REGISTRY || plan->entry_count == 0)
        return false;
    if (options->on_duplicate > ON_DUPLICATE_SKIP || options->existing_only)
        return false;
    for (size_t i = 0; i < plan->entry_count; i++) {
        bool repeats_a_key = plan->entries[i].first != i + 1;
        if (repeats_a_key || plan->entries[i].repeated_properties)
            return false;
    }
    return true;
}

/* As run_service knows it. NULL for a query, which is journalled only when it is denied. */
static const char *service_name(const Request *request) {
    if (request->links)
        return "CreateLinks";
    if (service_is_command(request->service))
        return service_names[request->service];
    return NULL;
}

static void add_command(Params *params, const Plan *plan, const Submission *submission) {
    const Request *request = plan->request;
    const Rules *rules = &submission->rules;
    const AsOf *guard = &request->options.unchanged_since;
    static const char *const on_duplicate[] = {"fault", "skip", "update", "patch"};
    params_open_record(params);
    params_text(params, service_name(request));
    params_bool(params, &request->options.partial);
    params_text(params, on_duplicate[request->options.on_duplicate]);
    params_bool(params, &request->options.return_cirids);
    params_bool(params, &(bool){text_equal(request->merge.text, "true")});
    params_bool(params, &rules->new_registries);
    params_bool(params, &rules->new_categories);
    params_open_array(params, ARRAY_OF_UUID);
    for (const FieldList *old = request->old_cirids; old; old = old->next)
        add_cirid(params, old->field.text);
    params_close(params);
    add_cirid(params, request->cirid.text);
    params_bool(params, &request->options.existing_only);
    params_bool(params, &plan->supplies_cirids);
    params_bool(params, &(bool){may_be_all_new(plan)});
    params_optional_int64(params, guard->kind == AS_OF_POSITION ? &guard->value : NULL);
    add_ranges(params, submission->denial ? NULL : request->undone);
    params_bool(params, &(bool){request->service == SERVICE_UNDO && request->options.dry_run});
    add_texts(params, submission->rights);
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
    params_bool(params, entry->inactive.text ? &inactive : NULL);
    params_descriptions(params, entry->descriptions);
    params_properties(params, entry->properties);
    params_entry_attributes(params, entry);
    add_texts(params, row->repeated_properties);
    add_texts(params, row->cleared_fields);
    params_properties(params, row->cleared_properties);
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

/* Nothing about it calls for more than execute_creation does. */
static bool is_plain_creation(const Submission *submission, const Plan *plan) {
    const Options *options = &plan->request->options;
    return plan->entry_count == 1 && plan->category_count == 1 && plan->registry_count == 1 &&
           may_be_all_new(plan) && !submission->denial && !submission->position && !submission->retry_key &&
           !options->return_cirids && options->unchanged_since.kind == AS_OF_NOW;
}

Call *command_call(Arena *arena, const Submission *submission, const Plan *plan) {
    Call *call = ARENA_NEW(arena, Call);
    *call = (Call){.arena = arena,
                   .sql = is_plain_creation(submission, plan)
                              ? "SELECT * FROM execute_creation($1, $2, $3, $4, $5)"
                              : "SELECT * FROM execute_command($1, $2, $3, $4, $5)",
                   .is_command = true,
                   .rolls_back = plan->request->options.dry_run && !submission->denial,
                   .decode = receipt_decode};
    add_submission(arena, &call->params, submission);
    add_command(&call->params, plan, submission);
    add_plan(&call->params, submission->denial ? &(Plan){0} : plan, &submission->seed);
    return call;
}
