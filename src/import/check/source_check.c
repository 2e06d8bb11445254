#include "import/check/source_check.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "registry/criteria.h"

enum { ROWS_COMPARED = 50, LONGEST_COMPARED_NAME = 60 };

void sources_note(Sources *sources, FileCheck *check, const ImportRow *row) {
    sources->uses_flag |= text_equal(row->keys->source.text, check->mapping->settings.given_key.source.text);
    if (sources->first.count < ROWS_COMPARED)
        text_list_add(&check->arena, &sources->first, arena_text(&check->arena, row->keys->source.text));
}

static bool are_all_new(Sources *sources, FileCheck *check, bool *are_new, Error *error) {
    Client *client = NULL;
    text_list_sort(&sources->first);
    *are_new = sources->first.count > 1;
    for (size_t i = 1; i < sources->first.count; i++)
        *are_new &= !text_equal(sources->first.items[i - 1], sources->first.items[i]);
    if (*are_new && !check_connect(check, &client, error))
        return false;
    if (!client)
        return true;
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    EntryQuery *query = &request->request.entry_query;
    Criterion *any = criteria_add(&check->arena, &query->criteria, (Criterion){.kind = CRITERION_OR});
    for (size_t i = 0; i < sources->first.count; i++)
        criteria_add_test(&check->arena, &any->children, "SourceID", NULL, sources->first.items[i]);
    query->count.text = "1";
    Located *known;
    bool asked = locate(client, &check->arena, request, &known, error);
    *are_new = !known;
    return asked;
}

bool sources_judge(Sources *sources, FileCheck *check, Error *error) {
    const char *flag = check->mapping->settings.given_key.source.text;
    const ColumnUse *use = mapping_find_use(check->mapping, HEADING_SOURCE, NULL);
    bool are_new = false;
    if (!flag || !use || sources->uses_flag || sources->first.count == 0)
        return true;
    if (!use->is_declared && !are_all_new(sources, check, &are_new, error))
        return false;
    const char *name = use->input.name;
    int64_t line = check->mapping->header.row.line;
    if (are_new)
        return fail(error, ERROR_REFUSED,
                    "%s: the column \"%s\" would make a new system of each row, such as \"%s\", and %s would "
                    "get none; "
                    "give --ignore '%s', or keep it as a property with --map 'property:%s=%s'",
                    table_place(&check->arena, check->mapping->table, line, use->input.column), name,
                    sources->first.items[0], flag, name, name, name);
    check_warn(check, line, use->input.column,
               "no row is of --source %s, since each has its own in \"%s\"; if that column is something "
               "else, give --ignore",
               flag, name);
    return true;
}

/* CIR's patterns know no classes of characters, so each letter gets a test of its own. */
static void add_any_case(Arena *arena, Criterion **criteria, const char *name) {
    Buffer before = {0};
    for (const char *at = name; *at; at++) {
        if ((*at & 0xC0) == 0x80)
            continue;
        Criterion *either = isalnum((unsigned char)*at)
                                ? criteria_add(arena, criteria, (Criterion){.kind = CRITERION_OR})
                                : NULL;
        for (int upper = 0; either && upper <= 1; upper++)
            criteria_add_test(
                arena, &either->children, "SourceID", "like",
                arena_printf(arena, "%s%c.*", buffer_text(&before), upper ? toupper(*at) : tolower(*at)));
        buffer_add_char(&before, '.');
    }
    criteria_add_test(arena, criteria, "SourceID", "like", text_take(arena, &before));
}

bool system_find(FileCheck *check, Client *client, const Identifier *system, Located **first, Error *error) {
    Arena *arena = &check->arena;
    const char *name = system->source.text;
    if (!locate_first(client, arena, &(Identifier){.registry = system->registry, .source = system->source},
                      NULL, first, error))
        return false;
    if (*first || strlen(name) > LONGEST_COMPARED_NAME)
        return true;
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    request->request.entry_query.count.text = "1";
    add_any_case(arena, &request->request.entry_query.criteria, name);
    criteria_add_key(arena, &request->request.entry_query.criteria,
                     &(Identifier){.registry = system->registry});
    Located *alike;
    if (!locate(client, arena, request, &alike, error))
        return false;
    if (alike && text_is_loosely(alike->key.source.text, name))
        check_warn(check, 0, WHOLE_ROW,
                   "the registry has no system \"%s\", so that would be a new one beside \"%s\"; if they are "
                   "the same, write it so%s",
                   name, alike->key.source.text,
                   check->mapping->settings.is_cross_reference
                       ? arena_printf(arena, ": --map '%s=%s'", alike->key.source.text, name)
                       : "");
    return true;
}
