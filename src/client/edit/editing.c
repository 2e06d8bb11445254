#include "client/edit/editing.h"

#include "base/text.h"
#include "client/request/subjects.h"

/* A new entry goes where the existing ones are, if they are all in one place. */
static bool place_new_entry(Arena *arena, NamedEntry *member, const NamedEntry *members, size_t count,
                            Error *error) {
    const Identifier *home = NULL;
    for (const NamedEntry *other = members; other < members + count; other++) {
        if (!identifier_has_category(&other->key))
            continue;
        if (home && !text_equal(identifier_path(arena, home), identifier_path(arena, &other->key)))
            return named_entry_fail_unplaced(member, error);
        home = &other->key;
    }
    if (!home)
        return named_entry_fail_unplaced(member, error);
    identifier_set_category(&member->key, home);
    return true;
}

/* The entries that the edit names, each with its whole key; or NULL. */
static NamedEntry *find_named_entries(Client *client, Arena *arena, const EditRequest *edit, bool may_be_new,
                                      Error *error) {
    size_t count;
    NamedEntry *members = named_entries_find(client, arena, edit->keys, &count, error);
    if (!members)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        if (identifier_has_category(&members[i].key))
            continue;
        if (!may_be_new) {
            named_entry_fail_missing(&members[i], error);
            return NULL;
        }
        if (!place_new_entry(arena, &members[i], members, count, error))
            return NULL;
    }
    return members;
}

static Bod *command_for(Arena *arena, Service service, const EditRequest *edit) {
    Bod *request = request_new(arena, service);
    request->request.options = edit->options;
    request->request.options.given = true;
    request->request.options.return_cirids = service == SERVICE_LINK;
    return request;
}

/* The request must name its entries already. */
static bool run_guarded(Client *client, Arena *arena, const EditRequest *edit, const NamedEntry *members,
                        Bod *request, Effect *effect, Error *error) {
    Guard guard = {.unchanged_since = edit->options.unchanged_since};
    if (edit->tags.count > 0 && !etags_choose_guard(client, arena, &edit->tags, members, &guard, error))
        return false;
    request->request.options.unchanged_since = guard.unchanged_since;
    if (!command_run(client, arena, request, effect, error))
        return false;
    effect->faults = faults_with_subjects(arena, effect->faults, &request->request);
    guard_narrow_faults(arena, &guard, effect);
    return true;
}

/* As the registry was just before the command, so that what others did meanwhile is not put down to it. */
static bool read_group_before(Client *client, Arena *arena, const Effect *effect, const Identifier *key,
                              EntrySummary **found, Error *error) {
    Bod *request = request_new(arena, SERVICE_GET_ENTRIES);
    if (effect->position)
        request->request.options.as_of = (AsOf){AS_OF_POSITION, effect->position - 1};
    request->request.entry_query.equivalents.text = "true";
    criteria_add_key(arena, &request->request.entry_query.criteria, key);
    return lookup_entries(client, arena, request, found, error);
}

static bool is_assigned(const Effect *effect, const Identifier *key) {
    const Assignment *assignment = effect->assignments;
    while (assignment && !identifier_equal(&assignment->entry, key))
        assignment = assignment->next;
    return assignment != NULL;
}

static const char *action_on(const EntrySummary *before, const char *cirid) {
    if (!before)
        return "created";
    if (text_equal(before->cirid, cirid))
        return "unchanged";
    if (!cirid)
        return "unlinked";
    return before->cirid ? "merged" : "linked";
}

static bool list_links(Client *client, Arena *arena, EditResult *result, Error *error) {
    const Effect *effect = &result->effect;
    AffectedEntry **tail = &result->touched;
    AffectedEntry *joined = NULL;
    AffectedEntry **joined_tail = &joined;
    TextList merged = {0};
    for (const Assignment *member = effect->assignments; member; member = member->next) {
        EntrySummary *group;
        if (!read_group_before(client, arena, effect, &member->entry, &group, error))
            return false;
        const EntrySummary *before = group;
        while (before && !identifier_equal(&before->key, &member->entry))
            before = before->next;
        const char *cirid = member->cirid.text;
        const char *action = action_on(before, cirid);
        tail = affected_entry_add(arena, tail, &member->entry, cirid, action);
        if (!before || !text_equal(action, "merged") || text_list_holds(&merged, before->cirid))
            continue;
        text_list_add(arena, &merged, before->cirid);
        for (; group; group = group->next)
            if (!is_assigned(effect, &group->key))
                joined_tail = affected_entry_add(arena, joined_tail, &group->key, cirid, action);
    }
    *tail = joined;
    return true;
}

bool entries_link(Client *client, Arena *arena, const EditRequest *edit, EditResult *result, Error *error) {
    NamedEntry *members = find_named_entries(client, arena, edit, !edit->options.existing_only, error);
    if (!members)
        return false;
    Bod *request = command_for(arena, SERVICE_LINK, edit);
    request->request.links = &(Link){.members = &members->key};
    request->request.merge.text = edit->merge ? "true" : NULL;
    if (!run_guarded(client, arena, edit, members, request, &result->effect, error))
        return false;
    return list_links(client, arena, result, error);
}

bool entries_unlink(Client *client, Arena *arena, const EditRequest *edit, EditResult *result, Error *error) {
    NamedEntry *members = find_named_entries(client, arena, edit, false, error);
    if (!members)
        return false;
    Bod *request = command_for(arena, SERVICE_LINK, edit);
    request->request.identifiers = &members->key;
    if (!run_guarded(client, arena, edit, members, request, &result->effect, error))
        return false;
    return list_links(client, arena, result, error);
}

bool entries_delete(Client *client, Arena *arena, const EditRequest *edit, EditResult *result, Error *error) {
    NamedEntry *members = find_named_entries(client, arena, edit, false, error);
    if (!members)
        return false;
    Bod *request = command_for(arena, SERVICE_DELETE_ENTRIES, edit);
    request->header.confirmation_code.text = "Always";
    request->request.identifiers = &members->key;
    if (!run_guarded(client, arena, edit, members, request, &result->effect, error))
        return false;
    if (result->effect.faults)
        return true;
    AffectedEntry **tail = &result->touched;
    for (const NamedEntry *member = members; member; member = named_entry_next(member))
        tail = affected_entry_add(arena, tail, &member->key, member->entry ? member->entry->cirid.text : NULL,
                                  "deleted");
    return true;
}
