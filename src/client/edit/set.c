#include "client/edit/set.h"

#include "base/text.h"
#include "client/edit/entry_edit.h"
#include "client/request/subjects.h"

enum { MOST_TRIES = 5 };

/* The one category that holds its source's entries; or, for a new source, any entries at all. */
static bool find_home(Client *client, Arena *arena, Member *member, Error *error) {
    Identifier within = {.source = member->key.source};
    key_place(&within, &member->key);
    Located *first, *rival = NULL;
    if (!locate_first(client, arena, &within, NULL, &first, error))
        return false;
    within.source.text = first ? within.source.text : NULL;
    if ((!first && !locate_first(client, arena, &within, NULL, &first, error)) ||
        (first && !locate_first(client, arena, &within, &first->key, &rival, error)))
        return false;
    if (!first || rival)
        return member_has_no_home(member, error);
    key_place(&member->key, &first->key);
    return true;
}

static bool find_target(Client *client, Arena *arena, const SetRequest *set, Member *member, Error *error) {
    if (!member_find(client, arena, &set->key, member, error))
        return false;
    if (!member->entry && !set->may_create)
        return member_is_missing(member, error) ||
               fail_as(error->code, error, error->kind, "%s; --create makes it", error_text(error).text);
    return key_is_placed(&member->key) || find_home(client, arena, member, error);
}

static bool try_once(Client *client, Arena *arena, const SetRequest *set, const EntryEdit *edits,
                     SetResult *result, Error *error) {
    Member member;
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
    for (int tries = 1; try_once(client, arena, set, edits, result, error); tries++) {
        const Fault *fault = result->effect.faults;
        if (!fault || fault->kind != FAULT_CHANGED_SINCE || set->options.unchanged_since.kind != AS_OF_NOW ||
            tries == MOST_TRIES)
            return true;
    }
    return false;
}
