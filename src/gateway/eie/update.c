/* update.c: UpdateObjects, as one command. */
#include "base/text.h"
#include "gateway/eie/operation.h"
#include "gateway/request/idempotency.h"
#include "registry/limits.h"
#include "table/heading.h"

/* Why it cannot be written, or NULL. It may repeat the object's identifier, as GetObjects gives it. */
static const char *flaw_of(const EieValue *update, const Entry *entry) {
    if (text_equal(update->aspect.field, "IDInSource") && text_equal(update->text, entry->id.text))
        return NULL;
    if (!aspect_is_writable(&update->aspect))
        return "is read-only";
    if (strlen(update->text) > MAX_VALUE_BYTES)
        return "is over 1 MiB";
    return text_equal(update->aspect.field, "Inactive") && update->text[0] && !boolean_meant_by(update->text)
               ? "must be true or false"
               : NULL;
}

/* An element that is repeated gives several values, and one that is empty none. */
static PropertyValue *values_for(Arena *arena, const EieValue *update, const EieValue *all) {
    PropertyValue *values = NULL, **tail = &values;
    bool is_flag = text_equal(update->aspect.field, "Inactive");
    for (; all; all = all->next)
        if (text_equal(all->element, update->element) && all->text[0])
            tail =
                values_add(arena, tail,
                           (PropertyValue){.value.text = is_flag ? boolean_meant_by(all->text) : all->text});
    return values;
}

static bool is_first_of_name(const EieValue *update, const EieValue *all) {
    while (all != update && !text_equal(all->element, update->element))
        all = all->next;
    return all == update;
}

/* NULL if it has reported why there is none. */
static Entry *patch_for(EieTask *operation, const EieTarget *target) {
    Arena *arena = operation->objects.arena;
    const Entry *entry = target->found.entry;
    for (const EieValue *update = target->updates; update; update = update->next)
        if (flaw_of(update, entry)) {
            eie_report(operation, true, HTTP_BAD_REQUEST, "Attribute '%s' of '%s' %s", update->element,
                       eie_describe_key(arena, target->key), flaw_of(update, entry));
            return NULL;
        }
    Entry *patch = ARENA_NEW(arena, Entry);
    *patch = (Entry){.id = entry->id, .source = entry->source};
    for (const EieValue *update = target->updates; update; update = update->next)
        if (aspect_is_writable(&update->aspect) && is_first_of_name(update, target->updates))
            aspect_patch(arena, &update->aspect, entry, patch,
                         values_in_place_of(arena, values_for(arena, update, target->updates),
                                            aspect_values(arena, &update->aspect, &target->found)));
    return patch;
}

static bool try_once(EieTask *operation, Effect *effect, Error *error) {
    Objects *objects = &operation->objects;
    Draft draft = {0};
    bool going = objects_find_home(objects, error) && eie_resolve_keys(operation, error);
    for (size_t i = 0; going && eie_may_continue(operation) && i < operation->request.target_count; i++) {
        const EieTarget *target = &operation->request.targets[i];
        Entry *patch = eie_check_resolved(operation, target) ? patch_for(operation, target) : NULL;
        going = !patch || draft_add(&draft, patch, error);
    }
    return going &&
           (!draft.first || !eie_may_continue(operation) || objects_patch(objects, &draft, effect, error));
}

bool eie_update_objects(EieTask *operation, Error *error) {
    const Objects unread = operation->objects;
    if (!idempotency_begin_write(operation->http, NULL, KEY_GENERATED_IF_MISSING, error))
        return false;
    for (int tries = 1;; tries++) {
        Arena arena = {0};
        Effect effect = {0};
        operation->objects = (Objects){unread.client, &arena, .home = unread.home};
        operation->errors = 0;
        buffer_truncate(&operation->results, 0);
        bool is_done = try_once(operation, &effect, error) &&
                       (!effect.faults || fail(error, ERROR_REFUSED, "%s; nothing was changed",
                                               effect.faults->description.text));
        bool tries_again = effect_lost_a_race(&effect) && tries < MOST_GUARDED_TRIES;
        operation->objects = unread;
        arena_free(&arena);
        if (!tries_again)
            return is_done;
    }
}
