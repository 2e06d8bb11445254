#include "import/check/source_check.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "registry/criteria.h"

enum { ROWS_COMPARED = 50, LONGEST_COMPARED_NAME = 60 };

void sources_collect(SourceCheck *sources, FileCheck *check, const ImportRow *row) {
    const char *source = row->keys->source.text;
    if (text_equal(source, check->mapping->settings.given_key.source.text))
        sources->has_given_source = true;
    if (sources->sample.count < ROWS_COMPARED)
        text_list_add(&check->arena, &sources->sample, arena_text(&check->arena, source));
}

static bool are_all_different(const TextList *sorted) {
    for (size_t i = 1; i < sorted->count; i++)
        if (text_equal(sorted->items[i - 1], sorted->items[i]))
            return false;
    return true;
}

/* Whether each row of the sample has a source of its own, and none of those is registered. */
static bool are_all_new(TextList *sample, FileCheck *check, bool *are_new, Error *error) {
    text_list_sort(sample);
    *are_new = sample->count > 1 && are_all_different(sample);
    if (!*are_new)
        return true;
    Client *client;
    if (!check_connect(check, &client, error))
        return false;
    if (!client)
        return true;
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    Criterion *any = criteria_add(&check->arena, &query->criteria, (Criterion){.kind = CRITERION_OR});
    for (size_t i = 0; i < sample->count; i++)
        criteria_add_test(&check->arena, &any->children, "SourceID", NULL, sample->items[i]);
    query->count.text = "1";
    EntrySummary *registered;
    if (!lookup_entries(client, &check->arena, request, &registered, error))
        return false;
    *are_new = !registered;
    return true;
}

bool sources_check(SourceCheck *sources, FileCheck *check, Error *error) {
    const Mapping *mapping = check->mapping;
    const char *given = mapping->settings.given_key.source.text;
    const ColumnUse *use = mapping_find_use(mapping, HEADING_SOURCE, NULL);
    if (!given || !use || sources->has_given_source || sources->sample.count == 0)
        return true;
    bool are_new = false;
    if (!use->is_declared && !are_all_new(&sources->sample, check, &are_new, error))
        return false;
    const char *name = use->input.name;
    int64_t line = mapping->header.row.line;
    if (!are_new) {
        check_warn(check, line, use->input.column,
                   "no row is of " PARAMETER("source") " %s, since each has its own in \"%s\"; if that "
                                                       "column is something else, give " PARAMETER("ignore"),
                   given, name);
        return true;
    }
    const char *place = table_place(&check->arena, mapping->table, line, use->input.column);
    fail_with(error, (ErrorParts){.kind = ERROR_REFUSED, .subject = place},
              "the column \"%s\" would make a new system of each row, such as \"%s\", and %s would get none",
              name, sources->sample.items[0], given);
    return error_add_hint(error,
                          "give " PARAMETER("ignore") " '%s', or keep it as a property with " PARAMETER(
                              "map") " 'property:%s=%s'",
                          name, name, name);
}

static void add_source_pattern(Arena *arena, Criterion **criteria, const char *before, int character) {
    criteria_add_test(arena, criteria, "SourceID", "like", arena_printf(arena, "%s%c.*", before, character));
}

/* CIR's patterns know no classes of characters, so each letter gets a test of its own. */
static void add_source_in_any_case(Arena *arena, Criterion **criteria, const char *name) {
    Buffer dots = {0}; /* one for each character so far */
    for (const unsigned char *at = (const unsigned char *)name; *at; at++) {
        if (text_is_continuation((char)*at))
            continue;
        if (isalnum(*at)) {
            Criterion *either = criteria_add(arena, criteria, (Criterion){.kind = CRITERION_OR});
            add_source_pattern(arena, &either->children, buffer_text(&dots), tolower(*at));
            add_source_pattern(arena, &either->children, buffer_text(&dots), toupper(*at));
        }
        buffer_add_char(&dots, '.');
    }
    criteria_add_test(arena, criteria, "SourceID", "like", text_take_buffer(arena, &dots));
}

static bool warn_of_similar_source(FileCheck *check, Client *client, const Identifier *system, Error *error) {
    Arena *arena = &check->arena;
    const char *name = system->source.text;
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    query->count.text = "1";
    add_source_in_any_case(arena, &query->criteria, name);
    criteria_add_key(arena, &query->criteria, &(Identifier){.registry = system->registry});
    EntrySummary *found;
    if (!lookup_entries(client, arena, request, &found, error))
        return false;
    if (!found || !text_equal_loosely(found->key.source.text, name))
        return true;
    const char *similar = found->key.source.text;
    const char *how = "";
    if (check->mapping->settings.is_cross_reference)
        how = arena_printf(arena, ": " PARAMETER("map") " '%s=%s'", similar, name);
    check_warn(check, WHOLE_FILE, WHOLE_ROW,
               "the registry has no system \"%s\", so that would be a new one beside \"%s\"; if they are the "
               "same, write it so%s",
               name, similar, how);
    return true;
}

bool source_find_first_entry(FileCheck *check, Client *client, const Identifier *system, EntrySummary **first,
                             Error *error) {
    Identifier in_any_category = {.registry = system->registry, .source = system->source};
    if (!lookup_first_entry(client, &check->arena, &in_any_category, NULL, first, error))
        return false;
    if (*first || strlen(system->source.text) > LONGEST_COMPARED_NAME)
        return true;
    return warn_of_similar_source(check, client, system, error);
}
