#include "client/edit/set.h"

#include "base/text.h"
#include "client/edit/entry_edit.h"
#include "client/request/subjects.h"

enum { MOST_TRIES = 5 };

/* Gives a new entry the one category that holds its source's entries; or, for a new source, the one that
 * holds any entries at all. */
static bool choose_category(Client *client, Arena *arena, NamedEntry *member, Error *error) {
    Identifier within = {.source = member->key.source};
    identifier_set_category(&within, &member->key);
    EntrySummary *first;
    if (!lookup_first_entry(client, arena, &within, NULL, &first, error))
        return false;
    if (!first) {
        within.source.text = NULL;
        if (!lookup_first_entry(client, arena, &within, NULL, &first, error))
            return false;
    }
    if (!first)
        return named_entry_fail_unplaced(member, error);
    EntrySummary *elsewhere;
    if (!lookup_first_entry(client, arena, &within, &first->key, &elsewhere, error))
        return false;
    if (elsewhere)
        return named_entry_fail_unplaced(member, error);
    identifier_set_category(&member->key, &first->key);
    return true;
}

static bool find_target(Client *client, Arena *arena, const SetRequest *set, NamedEntry *member,
                        Error *error) {
    if (!named_entry_find(client, arena, &set->key, member, error))
        return false;
    if (!member->entry && !set->may_create) {
        named_entry_fail_missing(member, error);
        return error_add_hint(error, PARAMETER("create") " makes it");
    }
    if (identifier_has_category(&member->key))
        return true;
    return choose_category(client, arena, member, error);
}

static bool try_once(Client *client, Arena *arena, const SetRequest *set, const EntryEdit *edits,
                     SetResult *result, Error *error) {
    NamedEntry member;
    if (!find_target(client, arena, set, &member, error))
        return false;
    Entry *after = entry_copy(
        arena, member.entry ? member.entry : &(Entry){.id = member.key.id, .source = member.key.source});
    if (!entry_apply(arena, after, edits, error))
        return false;
    Category category = {.id = member.key.category,
                         .source = member.key.category_source,
                         .entries = entry_patch(arena, after, edits)};
    Bod *request = request_new(arena, SERVICE_CREATE_REGISTRY);
    Options *options = &request->request.options;
    request->request.registries = &(Registry){.id = member.key.registry, .categories = &category};
    request->request.create_cirid.text = "false";
    options->dry_run = set->options.dry_run;
    options->on_duplicate = ON_DUPLICATE_PATCH;
    options->unchanged_since = set->options.unchanged_since.kind != AS_OF_NOW
                                   ? set->options.unchanged_since
                                   : (AsOf){AS_OF_POSITION, member.position};
    result->cirid = after->cirid.text;
    result->change = (Change){.subject = member.key};
    change_compare(arena, &result->change, member.entry, after, NULL);
    bool is_answered = command_run(client, arena, request, &result->effect, error);
    result->effect.faults = faults_with_subjects(arena, result->effect.faults, &request->request);
    return is_answered;
}

bool entry_set(Client *client, Arena *arena, const SetRequest *set, SetResult *result, Error *error) {
    EntryEdit *edits;
    if (!entry_edits_parse(arena, &set->assignments, &edits, error))
        return false;
    bool has_callers_guard = set->options.unchanged_since.kind != AS_OF_NOW;
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        if (!try_once(client, arena, set, edits, result, error))
            return false;
        if (has_callers_guard || !effect_is_changed_since(&result->effect))
            break;
    }
    return true;
}
