/* sync_plan.c: the merge of a sync's rows with the registry's entries, both in the order of their
 * identifiers. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "bod/writer.h"
#include "client/edit/entry_edit.h"
#include "client/read/lookup.h"
#include "import/load/row_batch.h"
#include "import/sync/sync.h"

#define REFUSED "refused" /* in place of a row's parts, which sort before it */

/* The reader collapses white space in all but these, and the comparison must see what would be stored. */
static void add_text(void *row, const Heading *heading, const char *text) {
    Buffer *parts = row;
    if (heading->kind <= HEADING_ID && !heading->attribute)
        return;
    buffer_printf(parts, "%d" PART_END "%d" PART_END "%s" PART_END "%s" PART_END, (int)heading->kind,
                  heading->number, text_or(heading->property, ""), text_or(heading->attribute, ""));
    size_t start = parts->length;
    buffer_add(parts, text);
    if (heading->attribute || (heading->kind != HEADING_DESCRIPTION && heading->kind != HEADING_VALUE))
        buffer_truncate(parts, start + text_collapse(parts->data + start));
    for (size_t i = start; heading->kind == HEADING_CIRID && i < parts->length; i++)
        parts->data[i] = (char)tolower((unsigned char)parts->data[i]);
    buffer_add(parts, PART_END);
}

/* A row whose identifier is blank is nobody's; one that could not be read at all might be anybody's. */
bool sync_add(Sync *sync, const ImportRow *row, Error *error) {
    sync->has_unread_row |=
        !row->keys || (row->raw.is_uncomputed && row->raw.is_uncomputed[sync->check->mapping->key_column]);
    if (!row->keys || !row->keys->id.text || !text_is_xml(row->keys->id.text))
        return true;
    Buffer parts = {0};
    buffer_printf(&parts, "%s" PART_END "%s", row->keys->id.text, row->problem.text ? REFUSED : "");
    if (!row->problem.text)
        entry_headings(row->entry, add_text, &parts);
    bool added = sorter_add(&sync->rows, parts.data, error);
    buffer_free(&parts);
    return added;
}

static const char *take_part(char **rest) {
    const char *part = strsep(rest, PART_END);
    return part && part[0] ? part : NULL;
}

static EntryEdit *read_edits(Arena *arena, char *rest) {
    EntryEdit *edits = NULL;
    for (EntryEdit **tail = &edits; rest && *rest; tail = &(*tail)->next) {
        Heading heading = {.kind = (HeadingKind)strtol(strsep(&rest, PART_END), NULL, 10)};
        heading.number = (int)strtol(strsep(&rest, PART_END), NULL, 10);
        heading.property = take_part(&rest);
        heading.attribute = take_part(&rest);
        *tail = ARENA_NEW(arena, EntryEdit);
        **tail = (EntryEdit){.heading = heading, .value = strsep(&rest, PART_END)};
    }
    return edits;
}

static bool is_edited(const EntryEdit *edits, const Heading *heading) {
    while (edits && !heading_equal(&edits->heading, heading))
        edits = edits->next;
    return edits != NULL;
}

static EntryEdit *with_clearing(Arena *arena, EntryEdit *edits, Heading heading) {
    EntryEdit *clearing = ARENA_NEW(arena, EntryEdit);
    *clearing = (EntryEdit){.next = edits, .heading = heading};
    return clearing;
}

/* Each blank cell clears, but for a CIRID's, so that links stay. An entry that is in the file is active
 * unless it says not. */
static EntryEdit *edits_of_row(Arena *arena, const Mapping *mapping, char *parts) {
    EntryEdit *given = read_edits(arena, parts),
              *edits = with_clearing(arena, given, (Heading){.kind = HEADING_INACTIVE, .number = 1});
    for (const ColumnUse *use = mapping->uses; use; use = use->next)
        if (use->heading.kind > HEADING_CIRID && use->heading.kind != HEADING_ORDER &&
            !is_edited(given, &use->heading))
            edits = with_clearing(arena, edits, use->heading);
    for (EntryEdit *edit = edits; edit; edit = edit->next)
        edit->is_whole = edit->heading.number == 1 && !edit->heading.attribute;
    return edits;
}

/* The commands that are being filled for one step. */
typedef struct {
    Arena arena;
    Entry *entries, *last;
    size_t count;
} Batch;

typedef struct {
    Sync *sync;
    const Request *pattern;
    Bod *query;
    const char *row; /* the next, or NULL */
    int64_t done;
    Batch batches[SYNC_STEP_COUNT];
    Error *error;
} Merge;

static Identifier *keys_of(Arena *arena, const Identifier *scope, const Entry *entries) {
    Identifier *keys = NULL;
    for (Identifier **tail = &keys; entries; entries = entries->next, tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, Identifier);
        **tail = *scope;
        (*tail)->id = entries->id;
    }
    return keys;
}

static void write_batch(Merge *merge, SyncStep step) {
    Batch *batch = &merge->batches[step];
    const Identifier *scope = &merge->sync->check->scope;
    bool deletes = step == SYNC_REMOVE && merge->sync->deletes;
    Bod *bod = bod_new(&batch->arena,
                       bod_type_of_service(deletes ? SERVICE_DELETE_ENTRIES : SERVICE_CREATE_REGISTRY),
                       "cirbus import");
    Category category = {.id = scope->category, .source = scope->category_source, .entries = batch->entries};
    Registry registry = {.id = scope->registry, .categories = &category};
    bod->request.options = (Options){.given = true, .unchanged_since = merge->query->request.options.as_of};
    if (deletes) {
        bod->header.confirmation_code.text = "Always";
        bod->request.identifiers = keys_of(&batch->arena, scope, batch->entries);
    } else {
        bod->request.registries = &registry;
        bod->request.create_cirid = merge->pattern->create_cirid;
        bod->request.options.on_duplicate = ON_DUPLICATE_PATCH;
    }
    Buffer xml = {0};
    if (batch->count > 0 && !merge->pattern->options.dry_run) {
        bod_write_request(&batch->arena, bod, &xml);
        fwrite(xml.data, 1, xml.length + 1, merge->sync->commands[step]);
    }
    buffer_free(&xml);
    arena_free(&batch->arena);
    *batch = (Batch){0};
}

typedef struct {
    Arena *arena;
    Entry *entry;
} Keeping;

static void keep_text(void *argument, const Heading *heading, const char *text) {
    Keeping *keeping = argument;
    Heading place = {heading->kind, arena_text(keeping->arena, heading->property), heading->number, NULL};
    Field *field = entry_field(keeping->arena, keeping->entry, &place);
    if (heading->attribute)
        field_add_attribute(keeping->arena, field, arena_text(keeping->arena, heading->attribute),
                            arena_text(keeping->arena, text));
    else
        field->text = arena_text(keeping->arena, text);
}

/* The patch's texts are copied, since its row and its page go before its batch does. */
static void add_to_batch(Merge *merge, SyncStep step, const Entry *patch) {
    Batch *batch = &merge->batches[step];
    Keeping keeping = {&batch->arena, ARENA_NEW(&batch->arena, Entry)};
    for (const Property *property = patch->properties; property; property = property->next)
        entry_field(keeping.arena, keeping.entry,
                    &(Heading){.kind = HEADING_PROPERTY_ID,
                               .property = arena_text(keeping.arena, property->id.text)});
    entry_headings(patch, keep_text, &keeping);
    *(batch->last ? &batch->last->next : &batch->entries) = keeping.entry;
    batch->last = keeping.entry;
    if (++batch->count == merge->sync->rows_a_batch || batch->arena.size >= ROW_BATCH_BYTES)
        write_batch(merge, step);
}

static bool plan_row(Merge *merge, Arena *arena, const Entry *held) {
    Sync *sync = merge->sync;
    char *parts = arena_text(arena, merge->row);
    Entry blank = {.id.text = strsep(&parts, PART_END), .source = sync->check->scope.source};
    if (text_equal(parts, REFUSED))
        return true;
    Entry *after = entry_copy(arena, held ? held : &blank);
    const EntryEdit *edits = edits_of_row(arena, sync->check->mapping, parts);
    entry_apply(arena, after, edits, &(Error){0});
    if (held &&
        text_equal(entry_fingerprint(held, NULL, NULL).text, entry_fingerprint(after, NULL, NULL).text)) {
        sync->planned.unchanged++;
        return true;
    }
    ++*(held ? &sync->planned.updated : &sync->planned.created);
    add_to_batch(merge, SYNC_WRITE, held ? entry_patch(arena, after, edits) : after);
    return sync_list_add(&sync->list, sync->check->mapping, held, after, merge->error);
}

static bool take_row(Merge *merge, const Entry *held) {
    Arena arena = {0};
    const FileCheck *check = merge->sync->check;
    bool going = plan_row(merge, &arena, held) && sorter_next(&merge->sync->rows, &merge->row, merge->error);
    arena_free(&arena);
    return going &&
           (++merge->done % 1000 ||
            check->reporter->progress(check->reporter->argument, "comparing row", merge->done, check->rows) ||
            fail(merge->error, ERROR_REFUSED, "interrupted; nothing was sent"));
}

static int compare_with_row(const Merge *merge, const char *id) {
    size_t length = strlen(id);
    int order = merge->row ? strncmp(merge->row, id, length) : 1;
    return order ? order : merge->row[length] != PART_END[0];
}

static bool take_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *held) {
    (void)registry, (void)category;
    Merge *merge = argument;
    Sync *sync = merge->sync;
    bool could_go = sync->deletes || !entry_is_retired(held);
    sync->held += could_go;
    while (compare_with_row(merge, held->id.text) < 0)
        if (!take_row(merge, NULL))
            return false;
    if (compare_with_row(merge, held->id.text) == 0)
        return take_row(merge, held);
    if (!could_go || sync->has_unread_row)
        return true;
    sync->planned.deleted++;
    add_to_batch(
        merge, SYNC_REMOVE,
        &(Entry){.id.text = held->id.text, .source.text = held->source.text, .inactive.text = "true"});
    return sync_list_add(&sync->list, sync->check->mapping, held, NULL, merge->error);
}

bool sync_plan(Sync *sync, Client *client, const Request *pattern, Error *error) {
    Arena arena = {0};
    Merge merge = {
        .sync = sync, .pattern = pattern, .query = request_new(&arena, SERVICE_GET_ENTRIES), .error = error};
    criteria_add_key(&arena, &merge.query->request.entry_query.criteria, &sync->check->scope);
    bool going = sorter_next(&sync->rows, &merge.row, error) &&
                 ask_entries(client, merge.query, take_entry, &merge, error);
    while (going && merge.row)
        going = take_row(&merge, NULL);
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        write_batch(&merge, step);
    arena_free(&arena);
    return going;
}
