#include "import/sync/sync_plan.h"

#include <string.h>

#include "base/file.h"
#include "base/text.h"
#include "bod/writer.h"
#include "import/check/source_check.h"
#include "import/mapping/fingerprint.h"
#include "import/sync/sync_rows.h"

enum { ROWS_A_REPORT = 1000 };

/* The entries of the command that is being filled for one step. */
typedef struct {
    Arena arena;
    Entry *first, *last;
    size_t count;
} SyncBatch;

/* Of the rows with the registry's entries, both in the order of their identifiers. */
typedef struct {
    SyncPlan *plan;
    const Request *pattern;
    Bod *query;
    const Tuple *row; /* the next, or NULL */
    int64_t rows_done;
    SyncBatch batches[SYNC_STEP_COUNT];
    Error *error;
} SyncMerge;

/* A row whose identifier is blank is nobody's; one that could not be read at all might be anybody's. */
bool sync_plan_add_row(SyncPlan *plan, const ImportRow *row, Error *error) {
    bool is_key_uncomputed =
        row->raw.is_uncomputed && row->raw.is_uncomputed[plan->check->mapping->key_column];
    if (!row->keys || is_key_uncomputed)
        plan->has_unread_row = true;
    if (!row->keys || !row->keys->id.text || !text_is_xml(row->keys->id.text))
        return true;
    return sync_rows_add(&plan->rows, row, error);
}

static Identifier *list_keys(Arena *arena, const Identifier *scope, const Entry *entries) {
    Identifier *keys = NULL;
    Identifier **tail = &keys;
    for (const Entry *entry = entries; entry; entry = entry->next) {
        Identifier *key = ARENA_NEW(arena, Identifier);
        *key = *scope;
        key->id = entry->id;
        *tail = key;
        tail = &key->next;
    }
    return keys;
}

static void write_command(SyncMerge *merge, SyncStep step) {
    SyncBatch *batch = &merge->batches[step];
    const Identifier *scope = &merge->plan->check->scope;
    bool deletes = step == SYNC_REMOVE && merge->plan->deletes;
    Bod *bod = bod_new(&batch->arena,
                       bod_type_of_service(deletes ? SERVICE_DELETE_ENTRIES : SERVICE_CREATE_REGISTRY),
                       "cirbus import");
    Category category = {.id = scope->category, .source = scope->category_source, .entries = batch->first};
    Registry registry = {.id = scope->registry, .categories = &category};
    bod->request.options = (Options){.given = true, .unchanged_since = merge->query->request.options.as_of};
    if (deletes) {
        bod->header.confirmation_code.text = "Always";
        bod->request.identifiers = list_keys(&batch->arena, scope, batch->first);
    } else {
        bod->request.registries = &registry;
        bod->request.create_cirid = merge->pattern->create_cirid;
        bod->request.options.on_duplicate = ON_DUPLICATE_PATCH;
    }
    Buffer xml = {0};
    bod_write_request(&batch->arena, bod, &xml);
    fwrite(xml.data, 1, xml.length + 1, merge->plan->commands[step]);
    buffer_free(&xml);
}

static void flush_batch(SyncMerge *merge, SyncStep step) {
    SyncBatch *batch = &merge->batches[step];
    if (batch->count > 0 && !merge->pattern->options.dry_run)
        write_command(merge, step);
    arena_free(&batch->arena);
    *batch = (SyncBatch){0};
}

/* Into the batch's last entry. */
static void copy_text(void *argument, const Heading *heading, const char *text) {
    SyncBatch *batch = argument;
    Arena *arena = &batch->arena;
    Heading place = {heading->kind, arena_text(arena, heading->property), heading->number, NULL};
    Field *field = entry_field(arena, batch->last, &place);
    if (heading->attribute)
        field_add_attribute(arena, field, arena_text(arena, heading->attribute), arena_text(arena, text));
    else
        field->text = arena_text(arena, text);
}

/* The patch's texts are copied, since its row and its page go before its batch does. */
static void add_to_batch(SyncMerge *merge, SyncStep step, const Entry *patch) {
    SyncBatch *batch = &merge->batches[step];
    Entry *copy = ARENA_NEW(&batch->arena, Entry);
    if (batch->last)
        batch->last->next = copy;
    else
        batch->first = copy;
    batch->last = copy;
    batch->count++;
    /* The properties are made first, because one that is cleared has no text to make it. */
    for (const Property *property = patch->properties; property; property = property->next) {
        Heading heading = {.kind = HEADING_PROPERTY_ID,
                           .property = arena_text(&batch->arena, property->id.text)};
        entry_field(&batch->arena, copy, &heading);
    }
    entry_visit_texts(patch, copy_text, batch);
    if (batch->count == merge->plan->rows_a_batch || batch->arena.size >= MOST_BATCH_BYTES)
        flush_batch(merge, step);
}

static bool have_same_texts(const Entry *a, const Entry *b) {
    return text_equal(entry_fingerprint(a, NULL, NULL).text, entry_fingerprint(b, NULL, NULL).text);
}

/* `registered` is the row's entry, or NULL if it is new. */
static bool plan_row(SyncMerge *merge, Arena *arena, const Entry *registered) {
    SyncPlan *plan = merge->plan;
    const Mapping *mapping = plan->check->mapping;
    if (sync_row_is_refused(merge->row))
        return true;
    Entry blank = {.id.text = sync_row_id(merge->row), .source = plan->check->scope.source};
    Entry *after = entry_copy(arena, registered ? registered : &blank);
    const EntryEdit *edits = sync_row_edits(arena, mapping, merge->row);
    entry_apply(arena, after, edits, &(Error){0});
    if (!registered) {
        plan->tally.created++;
        add_to_batch(merge, SYNC_WRITE, after);
    } else if (have_same_texts(registered, after)) {
        plan->tally.unchanged++;
        return true;
    } else {
        plan->tally.updated++;
        add_to_batch(merge, SYNC_WRITE, entry_patch(arena, after, edits));
    }
    return sync_list_add(&plan->list, mapping, registered, after, merge->error);
}

static bool take_row(SyncMerge *merge, const Entry *registered) {
    const FileCheck *check = merge->plan->check;
    Arena arena = {0};
    bool is_planned = plan_row(merge, &arena, registered);
    arena_free(&arena);
    if (!is_planned || !sorter_next(&merge->plan->rows, &merge->row, merge->error))
        return false;
    merge->rows_done++;
    if (merge->rows_done % ROWS_A_REPORT != 0)
        return true;
    return check_show_progress(check, "comparing row", merge->rows_done, check->rows, merge->error);
}

static bool take_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    (void)registry, (void)category;
    SyncMerge *merge = argument;
    SyncPlan *plan = merge->plan;
    bool is_removable = plan->deletes || !entry_is_retired(entry);
    if (is_removable)
        plan->removable++;
    while (merge->row && strcmp(sync_row_id(merge->row), entry->id.text) < 0)
        if (!take_row(merge, NULL))
            return false;
    if (merge->row && text_equal(sync_row_id(merge->row), entry->id.text))
        return take_row(merge, entry);
    if (!is_removable || plan->has_unread_row)
        return true;
    plan->tally.deleted++;
    Entry retired = {.id.text = entry->id.text, .source.text = entry->source.text, .inactive.text = "true"};
    add_to_batch(merge, SYNC_REMOVE, &retired);
    return sync_list_add(&plan->list, plan->check->mapping, entry, NULL, merge->error);
}

static bool merge_with_registry(SyncPlan *plan, Client *client, const Request *pattern, Error *error) {
    Arena arena = {0};
    SyncMerge merge = {
        .plan = plan, .pattern = pattern, .query = request_new(&arena, SERVICE_GET_ENTRIES), .error = error};
    criteria_add_key(&arena, &merge.query->request.entry_query.criteria, &plan->check->scope);
    bool ok = sorter_next(&plan->rows, &merge.row, error) &&
              request_for_each_entry(client, merge.query, take_entry, &merge, error);
    while (ok && merge.row)
        ok = take_row(&merge, NULL);
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        flush_batch(&merge, step);
    arena_free(&arena);
    return ok;
}

static bool warn_before_planning(SyncPlan *plan, Client *client, Error *error) {
    FileCheck *check = plan->check;
    if (plan->has_unread_row)
        check_warn(check, WHOLE_FILE, WHOLE_ROW,
                   "a row could not be read, so what is missing from the file is left as it is");
    bool link_check_saw_source = check->mapping->links && !check->may_merge;
    if (link_check_saw_source)
        return true;
    EntrySummary *first_entry;
    return source_find_first_entry(check, client, &check->scope, &first_entry, error);
}

bool sync_plan_make(SyncPlan *plan, Client *client, const Request *pattern, Error *error) {
    const Identifier *scope = &plan->check->scope;
    if (!identifier_has_category(scope) || !scope->source.text) {
        fail(error, ERROR_USAGE, "no row says whose entries these are");
        return error_add_hint(error, "give " PARAMETER("registry") ", " PARAMETER("category") ", " PARAMETER(
                                         "category-source") " and " PARAMETER("source"));
    }
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++) {
        plan->commands[step] = file_temporary(error);
        if (!plan->commands[step])
            return false;
    }
    if (!warn_before_planning(plan, client, error) || !merge_with_registry(plan, client, pattern, error))
        return false;
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        if (!file_temporary_flush(plan->commands[step], error))
            return false;
    return sync_list_finish(&plan->list, error);
}

void sync_plan_free(SyncPlan *plan) {
    sorter_free(&plan->rows);
    sync_list_free(&plan->list);
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        if (plan->commands[step])
            fclose(plan->commands[step]);
}
