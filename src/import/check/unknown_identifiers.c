#include "import/check/unknown_identifiers.h"

#include <inttypes.h>

#include "base/text.h"
#include "import/mapping/identifier_text.h"

#define MOST_ENTRIES_COMPARED "200000"

void unknown_identifiers_add(UnknownIdentifiers *unknown, Arena *arena, int64_t line, const char *id,
                             const EntrySummary *elsewhere) {
    size_t count = unknown->listed_count;
    unknown->mention_count++;
    if (count == MOST_UNKNOWN_LISTED || (count > 0 && text_equal(unknown->listed[count - 1].id, id)))
        return;
    UnknownIdentifier *added = &unknown->listed[count];
    unknown->listed_count++;
    *added = (UnknownIdentifier){
        .line = line, .id = arena_text(arena, id), .comparison_key = identifier_comparison_key(arena, id)};
    if (elsewhere)
        added->hint =
            arena_printf(arena, " here, but has it in %s, where " PARAMETER("link") " would find it",
                         elsewhere->key.category.text);
}

typedef struct {
    UnknownIdentifiers *unknown;
    Arena *arena;
} SpellingSearch;

/* Asks for more entries while some identifier has no hint. */
static bool compare_entry(void *argument, const Registry *registry, const Category *category,
                          const Entry *entry) {
    (void)registry, (void)category;
    SpellingSearch *search = argument;
    Arena scratch = {0};
    const char *comparison_key = identifier_comparison_key(&scratch, entry->id.text);
    bool wants_more = false;
    for (size_t i = 0; i < search->unknown->listed_count; i++) {
        UnknownIdentifier *listed = &search->unknown->listed[i];
        if (listed->hint)
            continue;
        if (text_equal(listed->comparison_key, comparison_key))
            listed->hint = arena_printf(search->arena, ", but has \"%s\"", entry->id.text);
        else
            wants_more = true;
    }
    arena_free(&scratch);
    return wants_more;
}

bool unknown_identifiers_warn(UnknownIdentifiers *unknown, FileCheck *check, Client *client,
                              const Identifier *system, Error *error) {
    if (unknown->mention_count == 0)
        return true;
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    request->request.entry_query =
        (EntryQuery){.count.text = MOST_ENTRIES_COMPARED, .properties.text = "none"};
    criteria_add_key(&check->arena, &request->request.entry_query.criteria, system);
    SpellingSearch search = {unknown, &check->arena};
    if (!request_for_each_entry(client, request, compare_entry, &search, error))
        return false;
    if (!check->existing_only)
        check_warn(check, WHOLE_FILE, WHOLE_ROW,
                   "%s lacks what %" PRId64 " row(s) name, and those entries are created; " PARAMETER(
                       "existing-only") " refuses such rows",
                   system->source.text, unknown->mention_count);
    for (size_t i = 0; i < unknown->listed_count; i++) {
        const UnknownIdentifier *listed = &unknown->listed[i];
        if (listed->hint || !check->existing_only)
            check_warn(check, listed->line, WHOLE_ROW, "%s has no \"%s\"%s", system->source.text, listed->id,
                       text_or(listed->hint, ""));
    }
    return true;
}
