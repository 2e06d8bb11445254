#include "import/check/parents.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "client/read/lookup.h"

/* After its key and a line feed, an owner has its identifier, and a child its line and the number of its
 * value. */
enum { OWNER = '1', CHILD = '2' };

static const PropertyValue *parents_of(const Entry *entry) {
    const Property *property = entry ? entry->properties : NULL;
    while (property && !text_equal(property->id.text, PARENT_PROPERTY))
        property = property->next;
    return property ? property->values : NULL;
}

static const char *key_text(Arena *arena, const ImportRow *row, const char *value) {
    char *collapsed = arena_text(arena, value);
    text_collapse(collapsed);
    return arena_printf(arena, "%s\t%s\t%s\n", collapsed, row->keys->source.text, row->keys->registry.text);
}

bool parents_note(Parents *parents, FileCheck *check, Arena *arena, const ImportRow *row, Error *error) {
    bool has_key = check->mapping->settings.parent_key != NULL;
    const char *own =
        has_key ? column_template_fill(arena, &check->mapping->parent_key, &row->raw, &(const char *){0})
                : NULL;
    if (own &&
        !sorter_add(&parents->keys,
                    arena_printf(arena, "%s%c%s", key_text(arena, row, own), OWNER, row->keys->id.text),
                    error))
        return false;
    int number = 1;
    for (const PropertyValue *parent = parents_of(row->entry); parent; parent = parent->next, number++) {
        const char *value = parent->value.text;
        parents->first_line = parents->first_line ? parents->first_line : row->raw.line;
        if (has_key && !sorter_add(&parents->keys,
                                   arena_printf(arena, "%s%c" LINE_FORMAT "%d", key_text(arena, row, value),
                                                CHILD, row->raw.line, number),
                                   error))
            return false;
        if (!has_key && parents->sample.count < PARENTS_SAMPLED && !text_list_holds(&parents->sample, value))
            text_list_add(&check->arena, &parents->sample, arena_text(&check->arena, value));
    }
    return true;
}

typedef struct {
    int64_t count, line;
    const char *value;
} Orphans;

static bool judge_child(FileCheck *check, Arena *arena, const char *key, const char *const *owners,
                        const char *child, Orphans *orphans, Error *error) {
    int64_t line = line_in(child);
    const char *value = arena_copy(arena, key, strcspn(key, "\t"));
    if (owners[1])
        return verdict_add(
            check, line, VERDICT_PROBLEM,
            arena_printf(
                arena, "its parent could be \"%s\" or \"%s\", which both have %s in \"%s\"; make them differ",
                owners[0], owners[1], value, check->mapping->parent_key.name),
            error);
    if (!owners[0] && (orphans->count++ == 0 || line < orphans->line))
        *orphans = (Orphans){orphans->count, line, arena_text(&check->arena, value)};
    return verdict_add(check, line, VERDICT_PARENT,
                       arena_printf(arena, "%s\t%s", child + LINE_DIGITS, text_or(owners[0], "")), error);
}

/* Leaves `*text` at the next key. */
static bool judge_key(Sorter *keys, FileCheck *check, const char **text, Orphans *orphans, Error *error) {
    Arena arena = {0};
    const char *key = arena_copy(&arena, *text, strcspn(*text, "\n") + 1), *owners[2] = {0};
    bool going = true;
    while (going && *text && text_starts_with(*text, key)) {
        const char *rest = *text + strlen(key);
        Arena scratch = {0};
        if (rest[0] == CHILD)
            going = judge_child(check, &scratch, key, owners, rest + 1, orphans, error);
        else if (!owners[1] && !text_equal(owners[0], rest + 1))
            owners[owners[0] != NULL] = arena_text(&arena, rest + 1);
        arena_free(&scratch);
        going = going && sorter_next(keys, text, error);
    }
    arena_free(&arena);
    return going;
}

static bool judge_keys(Sorter *keys, FileCheck *check, size_t column, Error *error) {
    Orphans orphans = {0};
    const char *text;
    bool going = sorter_next(keys, &text, error);
    while (going && text)
        going = judge_key(keys, check, &text, &orphans, error);
    if (going && orphans.count)
        check_warn(check, orphans.line, column,
                   "no row has %s in \"%s\", so this row gets no parent; %" PRId64 " row(s) are so",
                   orphans.value, check->mapping->parent_key.name, orphans.count);
    return going;
}

/* For each column, and last for the identifiers: a bit for each of the sample that it has. */
typedef struct {
    TextList sample;
    uint64_t *seen;
    size_t width;
} Sighting;

static uint64_t bit_of(const TextList *sample, const char *text) {
    size_t place = text ? text_list_find(sample, text) : sample->count;
    return place < sample->count ? UINT64_C(1) << place : 0;
}

static bool look_in_row(void *argument, Arena *arena, ImportRow *row, Error *error) {
    (void)arena, (void)error;
    Sighting *sighting = argument;
    for (size_t i = 0; i < sighting->width && i < row->raw.width; i++)
        sighting->seen[i] |= bit_of(&sighting->sample, row->raw.cells[i]);
    sighting->seen[sighting->width] |= bit_of(&sighting->sample, row->keys ? row->keys->id.text : NULL);
    return true;
}

bool parents_find_key_column(const Mapping *mapping, const TextList *sample, size_t parent_column,
                             size_t *column, int *known, Error *error) {
    Arena arena = {0};
    size_t width = mapping->header.row.width;
    Sighting sighting = {*sample, ARENA_ARRAY(&arena, uint64_t, width + 1), width};
    RowStream stream;
    text_list_sort(&sighting.sample);
    row_stream_start(&stream, mapping);
    bool was_read = row_stream_each(&stream, look_in_row, &sighting, error);
    row_stream_free(&stream);
    int most = *known = __builtin_popcountll(sighting.seen[width]);
    *column = WHOLE_ROW;
    for (size_t i = 0; i < width && (size_t)*known * 2 < sample->count; i++)
        if (i != parent_column && mapping->header.row.cells[i] &&
            __builtin_popcountll(sighting.seen[i]) > most)
            most = __builtin_popcountll(sighting.seen[ *column = i]);
    arena_free(&arena);
    return was_read;
}

static bool any_is_registered(FileCheck *check, const TextList *sample, bool *is_registered, Error *error) {
    Client *client;
    Located *found = NULL;
    if (!check_connect(check, &client, error))
        return false;
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    const Identifier *home = &check->mapping->settings.given_key;
    request->request.entry_query.count.text = "1";
    criteria_add_ids(&check->arena, &request->request.entry_query.criteria,
                     &(Identifier){.registry = home->registry, .source = home->source}, sample);
    bool asked =
        !client || locate(client, &check->arena, request, &found, error) || error->kind == ERROR_USAGE;
    *is_registered = found != NULL;
    return asked;
}

bool parents_judge(Parents *parents, FileCheck *check, Error *error) {
    const ColumnUse *use = mapping_find_use(check->mapping, HEADING_VALUE, PARENT_PROPERTY);
    if (!use || !parents->first_line)
        return true;
    if (check->mapping->settings.parent_key)
        return judge_keys(&parents->keys, check, use->input.column, error);
    size_t column;
    int known;
    bool is_registered = false;
    if (!parents_find_key_column(check->mapping, &parents->sample, use->input.column, &column, &known,
                                 error) ||
        (known == 0 && !any_is_registered(check, &parents->sample, &is_registered, error)))
        return false;
    const char *key = column == WHOLE_ROW ? NULL : check->mapping->header.row.cells[column];
    if (key && !is_registered)
        check_warn(check, parents->first_line, use->input.column,
                   "the parents in \"%s\" are not identifiers but values of \"%s\", so they will be missing; "
                   "give --parent-key '%s'",
                   use->input.name, key, key);
    else if (known == 0 && !is_registered)
        check_warn(check, parents->first_line, use->input.column,
                   "the parents in \"%s\" are neither in this file nor registered, so they will be missing",
                   use->input.name);
    return true;
}

void parents_free(Parents *parents) {
    sorter_free(&parents->keys);
}
