#include "import/sync/sync_list.h"

#include "base/text.h"
#include "import/mapping/fingerprint.h"
#include "import/mapping/identifier_text.h"
#include "registry/change.h"

/* In the order of the list. */
typedef enum { ACTION_NEW, ACTION_CHANGED, ACTION_RETURNED, ACTION_GONE, ACTION_RENAMED } SyncAction;

static const char *const action_names[] = {"new", "changed", "returned", "gone", "probably renamed"};

const Column sync_columns[] = {{.name = "action"},  {.name = "id"},
                               {.name = "name"},    {.name = "new_id", .only_for_programs = true},
                               {.name = "changes"}, {0}};

typedef struct {
    SyncAction action;
    const char *id, *name, *new_id, *changes;
} SyncLine;

/* A tuple of `lines` has a field for each of sync_columns. */
enum { LINE_ACTION, LINE_ID, LINE_NAME, LINE_NEW_ID, LINE_CHANGES, LINE_WIDTH };

/* What an entry that was renamed may have kept. */
typedef enum { TRAIT_LABEL, TRAIT_VALUES, TRAIT_IDENTIFIER } RenameTrait;

/* A run of `traits` is the new and gone entries that share one. */
enum { SHARED_TRAIT, SHARED_DIGEST, SHARED_WIDTH };
enum { HOLDER_ACTION = SHARED_WIDTH, HOLDER_ID };

static TupleField cell_field(const char *text) {
    return TEXT_FIELD(text_equal(text, "") ? NULL : text);
}

static bool add_line(SyncList *list, SyncLine line, Error *error) {
    Tuple tuple = TUPLE([LINE_ACTION] = NUMBER_FIELD(line.action), [LINE_ID] = cell_field(line.id),
                        [LINE_NAME] = cell_field(line.name), [LINE_NEW_ID] = cell_field(line.new_id),
                        [LINE_CHANGES] = cell_field(line.changes));
    return sorter_add(&list->lines, tuple, error);
}

static const char *describe_changes(Arena *arena, const Entry *before, const Entry *after) {
    Buffer text = {0};
    const Difference *differences = entry_differences(arena, before, after, NULL);
    for (const Difference *difference = differences; difference; difference = difference->next)
        buffer_printf(&text, "%s%s: %s -> %s", text.length ? "; " : "",
                      text_or(difference->field.text, difference->property.text),
                      text_or(difference->before.text, "(none)"), text_or(difference->after.text, "(none)"));
    return text_take_buffer(arena, &text);
}

/* Those of an entry's values that the file has a column for, and that a new identifier would leave alone. */
typedef struct {
    const Mapping *mapping;
    const char *id;
    Buffer encoded;
} MappedValues;

static void add_mapped_value(void *argument, const Heading *heading, const char *text) {
    MappedValues *values = argument;
    if (heading->kind <= HEADING_CIRID || heading->kind == HEADING_INACTIVE || heading->attribute)
        return;
    if (!text_equal(text, values->id) && mapping_find_use(values->mapping, heading->kind, heading->property))
        tuple_encode(&values->encoded, TUPLE(TEXT_FIELD(heading->property), TEXT_FIELD(text)));
}

static bool add_trait(SyncList *list, const SyncLine *holder, RenameTrait trait, Bytes content,
                      Error *error) {
    if (content.length == 0)
        return true;
    Digest digest = digest_of(content);
    DigestText digits = digest_format(&digest);
    digits.text[SHORT_FINGERPRINT_DIGITS] = '\0';
    Tuple tuple = TUPLE([SHARED_TRAIT] = NUMBER_FIELD(trait), [SHARED_DIGEST] = TEXT_FIELD(digits.text),
                        [HOLDER_ACTION] = NUMBER_FIELD(holder->action), [HOLDER_ID] = TEXT_FIELD(holder->id));
    return sorter_add(&list->traits, tuple, error);
}

static bool add_traits(SyncList *list, Arena *arena, const Mapping *mapping, const Entry *entry,
                       const SyncLine *line, Error *error) {
    const char *label = entry->name.text;
    if (!label && entry->descriptions)
        label = entry->descriptions->field.text;
    if (!add_trait(list, line, TRAIT_LABEL, bytes_of(label), error))
        return false;
    if (!add_trait(list, line, TRAIT_IDENTIFIER, bytes_of(identifier_comparison_key(arena, line->id)), error))
        return false;
    MappedValues values = {.mapping = mapping, .id = line->id};
    entry_visit_texts(entry, add_mapped_value, &values);
    bool is_added = add_trait(list, line, TRAIT_VALUES, buffer_bytes(&values.encoded), error);
    buffer_free(&values.encoded);
    return is_added;
}

static SyncAction action_between(const Entry *before, const Entry *after) {
    if (!before)
        return ACTION_NEW;
    if (!after)
        return ACTION_GONE;
    if (entry_is_retired(before) && !entry_is_retired(after))
        return ACTION_RETURNED;
    return ACTION_CHANGED;
}

bool sync_list_add(SyncList *list, const Mapping *mapping, const Entry *before, const Entry *after,
                   Error *error) {
    const Entry *entry = after ? after : before;
    if (!entry)
        return true;
    if (!after)
        list->has_gone = true;
    Arena arena = {0};
    SyncLine line = {.action = action_between(before, after), .id = entry->id.text, .name = entry->name.text};
    bool ok = true;
    if (before && after)
        line.changes = describe_changes(&arena, before, after);
    else
        ok = add_traits(list, &arena, mapping, entry, &line, error);
    if (ok)
        ok = add_line(list, line, error);
    arena_free(&arena);
    return ok;
}

/* It is a rename if the run is one new entry, one that is gone, and no more. */
static bool find_rename(void *list, SorterRun *run, Error *error) {
    if (tuple_number(run->current, HOLDER_ACTION) != ACTION_NEW)
        return true;
    const char *new_id = arena_text(&run->arena, tuple_text(run->current, HOLDER_ID));
    if (!sorter_run_advance(run, error))
        return false;
    if (!run->current || tuple_number(run->current, HOLDER_ACTION) != ACTION_GONE)
        return true;
    const char *old_id = arena_text(&run->arena, tuple_text(run->current, HOLDER_ID));
    if (!sorter_run_advance(run, error))
        return false;
    if (run->current)
        return true;
    SyncLine line = {.action = ACTION_RENAMED,
                     .id = old_id,
                     .new_id = new_id,
                     .changes = arena_printf(&run->arena, "now %s", new_id)};
    return add_line(list, line, error);
}

bool sync_list_finish(SyncList *list, Error *error) {
    if (list->has_gone && !sorter_each_run(&list->traits, SHARED_WIDTH, find_rename, list, error))
        return false;
    list->lines.drops_duplicates = true; /* several traits may show the same rename */
    list->is_finished = true;
    return true;
}

bool sync_list_next(SyncList *list, Arena *arena, Cells *row, Error *error) {
    *row = NULL;
    if (!list->is_finished)
        return true;
    const Tuple *line;
    if (!sorter_next(&list->lines, &line, error))
        return false;
    if (!line)
        return true;
    Cells cells = ARENA_ARRAY(arena, const char *, LINE_WIDTH);
    cells[LINE_ACTION] = action_names[tuple_number(line, LINE_ACTION)];
    for (size_t i = LINE_ID; i < LINE_WIDTH; i++)
        cells[i] = arena_text(arena, tuple_text(line, i));
    *row = cells;
    return true;
}

void sync_list_free(SyncList *list) {
    sorter_free(&list->lines);
    sorter_free(&list->traits);
}
