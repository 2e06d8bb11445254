#include "client/edit/etags.h"

#include "client/read/history.h"

int64_t etags_latest(const ETags *tags) {
    int64_t latest = tags->positions[0];
    for (size_t i = 1; i < tags->count; i++)
        if (tags->positions[i] > latest)
            latest = tags->positions[i];
    return latest;
}

static int64_t etags_earliest(const ETags *tags) {
    int64_t earliest = tags->positions[0];
    for (size_t i = 1; i < tags->count; i++)
        if (tags->positions[i] < earliest)
            earliest = tags->positions[i];
    return earliest;
}

/* Marks one more tag of this position as some entry's, if one is left. Returns whether any tag has it. */
static bool claim_tag(const ETags *tags, bool *is_claimed, int64_t position) {
    bool is_given = false;
    for (size_t i = 0; i < tags->count; i++) {
        if (tags->positions[i] != position)
            continue;
        is_given = true;
        if (!is_claimed[i]) {
            is_claimed[i] = true;
            break;
        }
    }
    return is_given;
}

static bool are_all_claimed(const ETags *tags, const bool *is_claimed) {
    for (size_t i = 0; i < tags->count; i++)
        if (!is_claimed[i])
            return false;
    return true;
}

static void add_outdated(Arena *arena, Guard *guard, const Identifier *key) {
    Identifier *copy = ARENA_NEW(arena, Identifier);
    *copy = *key;
    copy->next = guard->outdated;
    guard->outdated = copy;
}

bool etags_choose_guard(Client *client, Arena *arena, const ETags *tags, const NamedEntry *members,
                        Guard *guard, Error *error) {
    int64_t earliest = etags_earliest(tags);
    int64_t latest = etags_latest(tags);
    *guard = (Guard){.unchanged_since = {AS_OF_POSITION, latest}};
    /* Several tags for one entry are alternatives, as HTTP has them. */
    if (earliest == latest || !named_entry_next(members))
        return true;

    /* A standby that lags cannot tell what the tags were at the latest one. */
    if (members->position < latest) {
        guard->unchanged_since.value = earliest;
        return true;
    }

    bool *is_claimed = ARENA_ARRAY(arena, bool, tags->count);
    for (const NamedEntry *member = members; member; member = named_entry_next(member)) {
        const char *cirid = member->entry ? member->entry->cirid.text : NULL;
        int64_t tag;
        if (!history_last_change(client, arena, &member->key, cirid, latest, &tag, error))
            return false;
        if (!claim_tag(tags, is_claimed, tag) && tag > earliest)
            add_outdated(arena, guard, &member->key);
    }
    /* A tag that is left over was that of an entry which has come to share another's. */
    if (guard->outdated || !are_all_claimed(tags, is_claimed))
        guard->unchanged_since.value = earliest;
    return true;
}

static bool is_outdated(const Guard *guard, const Identifier *subject) {
    for (const Identifier *key = guard->outdated; key; key = key->next)
        if (identifier_equal(key, subject))
            return true;
    return false;
}

void guard_narrow_faults(Arena *arena, const Guard *guard, Effect *effect) {
    Fault *kept = NULL;
    Fault **tail = &kept;
    int64_t count = 0;
    for (const Fault *fault = effect->faults; fault; fault = fault->next) {
        if (fault->kind != FAULT_CHANGED_SINCE || !is_outdated(guard, &fault->subject))
            continue;
        Fault *copy = ARENA_NEW(arena, Fault);
        *copy = *fault;
        copy->next = NULL;
        *tail = copy;
        tail = &copy->next;
        count++;
    }
    if (!kept)
        return;
    effect->faults = kept;
    effect->fault_count = count;
}
