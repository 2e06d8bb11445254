#include "import/check/parents.h"

#include <inttypes.h>

#include "base/text.h"
#include "client/read/lookup.h"
#include "import/check/row_findings.h"
#include "import/mapping/row_stream.h"

/* A run is one value of the parent key: first the rows that have it, and then those that name it as a parent.
 */
enum { KEY_VALUE, KEY_SOURCE, KEY_REGISTRY, KEY_WIDTH };
enum { MENTION_ROLE = KEY_WIDTH, MENTION_ID, MENTION_LINE, MENTION_NUMBER };

typedef enum { ROLE_PARENT, ROLE_CHILD } ParentRole;

typedef struct {
    ParentRole role;
    const char *id;       /* of a parent */
    int64_t line, number; /* of a child, and which of its parents this is */
} ParentMention;

static bool add_mention(Sorter *keys, Arena *arena, const ImportRow *row, const char *value,
                        ParentMention mention, Error *error) {
    char *collapsed = arena_text(arena, value);
    text_collapse_spaces(collapsed);
    Tuple tuple =
        TUPLE([KEY_VALUE] = TEXT_FIELD(collapsed), [KEY_SOURCE] = TEXT_FIELD(row->keys->source.text),
              [KEY_REGISTRY] = TEXT_FIELD(row->keys->registry.text),
              [MENTION_ROLE] = NUMBER_FIELD(mention.role), [MENTION_ID] = TEXT_FIELD(mention.id),
              [MENTION_LINE] = NUMBER_FIELD(mention.line), [MENTION_NUMBER] = NUMBER_FIELD(mention.number));
    return sorter_add(keys, tuple, error);
}

static bool collect_keys(Sorter *keys, const Mapping *mapping, Arena *arena, const ImportRow *row,
                         const PropertyValue *parents, Error *error) {
    const char *ignored_warning = NULL;
    const char *own_key = column_template_fill(arena, &mapping->parent_key, &row->raw, &ignored_warning);
    ParentMention as_parent = {.role = ROLE_PARENT, .id = row->keys->id.text};
    if (own_key && !add_mention(keys, arena, row, own_key, as_parent, error))
        return false;
    ParentMention as_child = {.role = ROLE_CHILD, .line = row->raw.line};
    for (const PropertyValue *parent = parents; parent; parent = parent->next) {
        as_child.number++;
        if (!add_mention(keys, arena, row, parent->value.text, as_child, error))
            return false;
    }
    return true;
}

bool parents_collect(ParentCheck *parents, FileCheck *check, Arena *arena, const ImportRow *row,
                     Error *error) {
    const Property *property = row->entry ? entry_property(row->entry, PARENT_PROPERTY) : NULL;
    const PropertyValue *values = property ? property->values : NULL;
    if (values && !parents->first_line)
        parents->first_line = row->raw.line;
    if (check->mapping->settings.parent_key)
        return collect_keys(&parents->keys, check->mapping, arena, row, values, error);
    for (const PropertyValue *parent = values; parent; parent = parent->next)
        if (parents->sample.count < PARENTS_SAMPLED && !text_list_holds(&parents->sample, parent->value.text))
            text_list_add(&check->arena, &parents->sample, arena_text(&check->arena, parent->value.text));
    return true;
}

typedef struct {
    FileCheck *check;
    int64_t orphan_count; /* of the mentions of a parent that no row is */
    int64_t first_orphan_line;
    const char *first_orphan_parent;
} ParentResolver;

/* `id` and `other_id` are the first two rows that have the run's value; each may be NULL. */
static bool resolve_child(ParentResolver *resolver, const Tuple *child, const char *id, const char *other_id,
                          Error *error) {
    FileCheck *check = resolver->check;
    int64_t line = tuple_number(child, MENTION_LINE);
    const char *value = tuple_text(child, KEY_VALUE);
    if (other_id)
        return check_refuse_row(
            check, line, error,
            "its parent could be \"%s\" or \"%s\", which both have %s in \"%s\"; make them differ", id,
            other_id, value, check->mapping->parent_key.name);
    if (!id) {
        if (resolver->orphan_count == 0 || line < resolver->first_orphan_line) {
            resolver->first_orphan_line = line;
            resolver->first_orphan_parent = arena_text(&check->arena, value);
        }
        resolver->orphan_count++;
    }
    return check_set_parent(check, line, tuple_number(child, MENTION_NUMBER), id, error);
}

static bool resolve_key(void *resolver, SorterRun *run, Error *error) {
    const char *id = NULL;
    const char *other_id = NULL;
    while (run->current && tuple_number(run->current, MENTION_ROLE) == ROLE_PARENT) {
        const char *parent = tuple_text(run->current, MENTION_ID);
        if (!id)
            id = arena_text(&run->arena, parent);
        else if (!other_id && !text_equal(id, parent))
            other_id = arena_text(&run->arena, parent);
        if (!sorter_run_advance(run, error))
            return false;
    }
    while (run->current)
        if (!resolve_child(resolver, run->current, id, other_id, error) || !sorter_run_advance(run, error))
            return false;
    return true;
}

static bool resolve_parents(Sorter *keys, FileCheck *check, size_t column, Error *error) {
    ParentResolver resolver = {.check = check};
    if (!sorter_each_run(keys, KEY_WIDTH, resolve_key, &resolver, error))
        return false;
    if (resolver.orphan_count > 0)
        check_warn(check, resolver.first_orphan_line, column,
                   "no row has %s in \"%s\", so this row gets no parent; %" PRId64 " row(s) are so",
                   resolver.first_orphan_parent, check->mapping->parent_key.name, resolver.orphan_count);
    return true;
}

/* Each set has a bit for each parent of the sample. */
typedef struct {
    TextList sample; /* sorted */
    uint64_t in_identifiers;
    uint64_t *in_column;
    size_t width;
} ParentSearch;

static uint64_t bit_of(const TextList *sample, const char *text) {
    size_t place = text ? text_list_find(sample, text) : sample->count;
    return place < sample->count ? UINT64_C(1) << place : 0;
}

static bool search_row(void *argument, Arena *arena, ImportRow *row, Error *error) {
    (void)arena, (void)error;
    ParentSearch *search = argument;
    for (size_t i = 0; i < search->width; i++)
        search->in_column[i] |= bit_of(&search->sample, row_cell(&row->raw, i));
    if (row->keys)
        search->in_identifiers |= bit_of(&search->sample, row->keys->id.text);
    return true;
}

static size_t column_with_most(const ParentSearch *search, const TableRow *names, size_t parent_column) {
    size_t best = WHOLE_ROW;
    int most = __builtin_popcountll(search->in_identifiers);
    for (size_t i = 0; i < search->width; i++) {
        int count = __builtin_popcountll(search->in_column[i]);
        if (i != parent_column && names->cells[i] && count > most) {
            best = i;
            most = count;
        }
    }
    return best;
}

bool parents_find_key_column(const Mapping *mapping, const TextList *sample, size_t parent_column,
                             size_t *column, int *known, Error *error) {
    Arena arena = {0};
    const TableRow *names = &mapping->header.row;
    ParentSearch search = {
        .sample = *sample, .in_column = ARENA_ARRAY(&arena, uint64_t, names->width), .width = names->width};
    text_list_sort(&search.sample);
    RowStream stream;
    row_stream_start(&stream, mapping);
    bool was_read = row_stream_each(&stream, search_row, &search, error);
    row_stream_free(&stream);
    *known = __builtin_popcountll(search.in_identifiers);
    *column =
        (size_t)*known * 2 < sample->count ? column_with_most(&search, names, parent_column) : WHOLE_ROW;
    arena_free(&arena);
    return was_read;
}

static bool find_registered(FileCheck *check, const TextList *ids, EntrySummary **found, Error *error) {
    Client *client;
    if (!check_connect(check, &client, error))
        return false;
    if (!client)
        return true;
    const Identifier *given = &check->mapping->settings.given_key;
    Identifier system = {.registry = given->registry, .source = given->source};
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "1";
    criteria_add_ids(&check->arena, &request->request.entry_query.criteria, &system, ids);
    if (lookup_entries(client, &check->arena, request, found, error))
        return true;
    return error->kind == ERROR_USAGE; /* what cannot even be asked for is not registered */
}

static bool warn_of_missing_parents(ParentCheck *parents, FileCheck *check, const ColumnTemplate *input,
                                    Error *error) {
    size_t key_column;
    int known;
    if (!parents_find_key_column(check->mapping, &parents->sample, input->column, &key_column, &known, error))
        return false;
    EntrySummary *registered = NULL;
    if (known == 0 && !find_registered(check, &parents->sample, &registered, error))
        return false;
    if (registered)
        return true;
    const char *key = row_cell(&check->mapping->header.row, key_column);
    if (key)
        check_warn(check, parents->first_line, input->column,
                   "the parents in \"%s\" are not identifiers but values of \"%s\", so they will be missing; "
                   "give " PARAMETER("parent-key") " '%s'",
                   input->name, key, key);
    else if (known == 0)
        check_warn(check, parents->first_line, input->column,
                   "the parents in \"%s\" are neither in this file nor registered, so they will be missing",
                   input->name);
    return true;
}

bool parents_check(ParentCheck *parents, FileCheck *check, Error *error) {
    const ColumnUse *use = mapping_find_use(check->mapping, HEADING_VALUE, PARENT_PROPERTY);
    if (!use || !parents->first_line)
        return true;
    if (check->mapping->settings.parent_key)
        return resolve_parents(&parents->keys, check, use->input.column, error);
    return warn_of_missing_parents(parents, check, &use->input, error);
}

void parents_free(ParentCheck *parents) {
    sorter_free(&parents->keys);
}
