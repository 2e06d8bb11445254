#include "import/check/unknown_identifiers.h"

#include <inttypes.h>

#include "base/text.h"
#include "import/mapping/identifier_text.h"

#define MOST_ENTRIES_COMPARED "200000"

void lacking_note(Lacking *lacking, Arena *arena, int64_t line, const char *id, const Located *elsewhere) {
    size_t count = lacking->listed_count;
    lacking->count++;
    if (count == MOST_LACKING_LISTED || (count > 0 && text_equal(lacking->listed[count - 1].id, id)))
        return;
    const char *hint = elsewhere ? arena_printf(arena, " here, but has it in %s, where --link would find it",
                                                elsewhere->key.category.text)
                                 : NULL;
    lacking->listed[lacking->listed_count++] =
        (struct Lacked){line, arena_text(arena, id), identifier_comparison_key(arena, id), hint};
}

typedef struct {
    Lacking *lacking;
    Arena *arena;
} Search;

static bool compare_entry(void *argument, const Registry *registry, const Category *category,
                          const Entry *entry) {
    (void)registry, (void)category;
    Search *search = argument;
    Arena scratch = {0};
    const char *gist = identifier_comparison_key(&scratch, entry->id.text);
    bool wants_more = false;
    for (size_t i = 0; i < search->lacking->listed_count; i++) {
        struct Lacked *lacked = &search->lacking->listed[i];
        if (!lacked->hint && text_equal(lacked->gist, gist))
            lacked->hint = arena_printf(search->arena, ", but has \"%s\"", entry->id.text);
        wants_more |= !lacked->hint;
    }
    arena_free(&scratch);
    return wants_more;
}

bool lacking_tell(Lacking *lacking, FileCheck *check, Client *client, const Identifier *system,
                  Error *error) {
    if (lacking->count == 0)
        return true;
    Bod *request = request_new(&check->arena, SERVICE_GET_ENTRIES);
    request->request.entry_query =
        (EntryQuery){.count.text = MOST_ENTRIES_COMPARED, .properties.text = "none"};
    criteria_add_key(&check->arena, &request->request.entry_query.criteria, system);
    if (!ask_entries(client, request, compare_entry, &(Search){lacking, &check->arena}, error))
        return false;
    if (!check->existing_only)
        check_warn(check, 0, WHOLE_ROW,
                   "%s lacks what %" PRId64
                   " row(s) name, and those entries are created; --existing-only refuses such rows",
                   system->source.text, lacking->count);
    for (const struct Lacked *lacked = lacking->listed; lacked < lacking->listed + lacking->listed_count;
         lacked++)
        if (lacked->hint || !check->existing_only)
            check_warn(check, lacked->line, WHOLE_ROW, "%s has no \"%s\"%s", system->source.text, lacked->id,
                       text_or(lacked->hint, ""));
    return true;
}
