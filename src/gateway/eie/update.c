/* update.c: UpdateObjects, as one command. */
#include "base/text.h"
#include "gateway/eie/operation.h"
#include "gateway/request/idempotency.h"
#include "registry/limits.h"
#include "table/heading.h"

/* Why it cannot be written, or NULL. It may repeat the object's identifier, as GetObjects gives it. */
static const char *why_unwritable(const EieValue *update, const Entry *entry) {
    if (text_equal(update->aspect.field, "IDInSource") && text_equal(update->text, entry->id.text))
        return NULL;
    if (!field_ref_is_writable(&update->aspect))
        return "is read-only";
    if (strlen(update->text) > MAX_VALUE_BYTES)
        return "is over 1 MiB";
    if (text_equal(update->aspect.field, "Inactive") && update->text[0] &&
        !boolean_parse_loosely(update->text))
        return "must be true or false";
    return NULL;
}

/* An element that is repeated gives several values, and one that is empty none. */
static PropertyValue *values_for(Arena *arena, const EieValue *update, const EieValue *all) {
    PropertyValue *values = NULL;
    PropertyValue **tail = &values;
    bool is_flag = text_equal(update->aspect.field, "Inactive");
    for (; all; all = all->next)
        if (text_equal(all->element, update->element) && all->text[0])
            tail = property_values_append(
                arena, tail,
                (PropertyValue){.value.text = is_flag ? boolean_parse_loosely(all->text) : all->text});
    return values;
}

static bool is_first_of_name(const EieValue *update, const EieValue *all) {
    while (all != update && !text_equal(all->element, update->element))
        all = all->next;
    return all == update;
}

/* NULL if it has reported why there is none. */
static Entry *patch_for(EieTask *task, const EieTarget *target) {
    Arena *arena = task->objects.arena;
    const Entry *entry = target->found.entry;
    for (const EieValue *update = target->updates; update; update = update->next)
        if (why_unwritable(update, entry)) {
            eie_report(task, true, HTTP_BAD_REQUEST, "Attribute '%s' of '%s' %s", update->element,
                       eie_describe_key(arena, target->key), why_unwritable(update, entry));
            return NULL;
        }
    Entry *patch = ARENA_NEW(arena, Entry);
    *patch = (Entry){.id = entry->id, .source = entry->source};
    for (const EieValue *update = target->updates; update; update = update->next)
        if (field_ref_is_writable(&update->aspect) && is_first_of_name(update, target->updates))
            field_ref_patch(
                arena, &update->aspect, entry, patch,
                property_values_replacing(arena, values_for(arena, update, target->updates),
                                          field_ref_values(arena, &update->aspect, &target->found)));
    return patch;
}

static bool try_once(EieTask *task, Effect *effect, Error *error) {
    Objects *objects = &task->objects;
    EntryBatch draft = {0};
    if (!objects_find_category(objects, error) || !eie_resolve_keys(task, error))
        return false;
    for (size_t i = 0; i < task->request.target_count && eie_may_continue(task); i++) {
        const EieTarget *target = &task->request.targets[i];
        if (!eie_check_resolved(task, target))
            continue;
        Entry *patch = patch_for(task, target);
        if (patch && !entry_batch_add(&draft, patch, error))
            return false;
    }
    if (!draft.first || !eie_may_continue(task))
        return true;
    if (!objects_patch(objects, &draft, effect, error))
        return false;
    if (effect->faults)
        return fail(error, ERROR_REFUSED, "%s; nothing was changed", effect->faults->description.text);
    return true;
}

bool eie_update_objects(EieTask *task, Error *error) {
    const Objects unread = task->objects;
    if (!idempotency_begin_write(task->http, NULL, KEY_GENERATED_IF_MISSING, error))
        return false;
    for (int tries = 1;; tries++) {
        Arena arena = {0};
        Effect effect = {0};
        task->objects = (Objects){unread.client, &arena, .home = unread.home};
        task->errors = 0;
        buffer_truncate(&task->results, 0);
        bool is_done = try_once(task, &effect, error);
        bool tries_again = effect_is_changed_since(&effect) && tries < MOST_GUARDED_TRIES;
        task->objects = unread;
        arena_free(&arena);
        if (!tries_again)
            return is_done;
    }
}
