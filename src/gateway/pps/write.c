/* write.c: Add, Change and Remove, each as one command. */
#include <inttypes.h>

#include "base/text.h"
#include "gateway/pps/conditions.h"
#include "gateway/pps/groups.h"
#include "gateway/pps/properties.h"
#include "gateway/pps/task.h"

/* From the request's key, so that a retry makes the same. */
static const char *new_id(const PpsTask *task, size_t number) {
    const HttpRequest *http = task->http;
    Uuid id = id_derive(&(Uuid){0}, arena_printf(task->objects.arena, "%s\t%s\t%zu", http->login.user,
                                                 http->client->context.retry_key, number));
    return arena_text(task->objects.arena, id_format(&id).text);
}

static bool add_objects(PpsTask *task, PpsGroups *touched, Effect *effect, Error *error) {
    Identifier *home = &task->objects.home;
    size_t number = 0;
    home->category_source.text = text_or(home->category_source.text, "PPS");
    for (Entry *entry = task->document.objects.first; entry; entry = entry->next) {
        if (!entry->id.text) {
            number++;
            entry->id.text = new_id(task, number);
        }
        entry->source = home->source;
        pps_group_reference(touched, entry);
    }
    return objects_create(&task->objects, &task->document.objects, effect, error);
}

static bool is_chosen(const PpsSelection *selection, const Criterion *named, const PropertyValue *value) {
    return pps_value_matches(selection->instances, value->value.text) &&
           pps_value_matches(named, value->value.text);
}

static PropertyValue *without_chosen(Arena *arena, const PpsSelection *selection, const PpsProperty *given,
                                     PropertyValue *values) {
    const Criterion *named = pps_read_test(arena, given, &(Error){0});
    for (PropertyValue **link = &values; *link;)
        if (is_chosen(selection, named, *link))
            *link = (*link)->next;
        else
            link = &(*link)->next;
    return values;
}

static PropertyValue *with_chosen_updated(const PpsSelection *selection, const PropertyValue *given,
                                          PropertyValue *values) {
    for (PropertyValue *value = values; value; value = value->next)
        if (is_chosen(selection, NULL, value)) {
            value->value.text = given->value.text;
            if (given->unit.text)
                value->unit = given->unit;
        }
    return values;
}

static PropertyValue *with_inserted(Arena *arena, const PropertyValue *given, PropertyValue *values) {
    PropertyValue **tail = &values;
    while (*tail)
        tail = &(*tail)->next;
    *tail = property_values_replacing(arena, given, NULL);
    return values;
}

/* A field or an attribute has one value, which is replaced. An entry's further descriptions stay. */
static bool is_single(const FieldRef *aspect, const Entry *entry) {
    const Property *property = aspect->property ? entry_property(entry, aspect->property) : NULL;
    return aspect->field || text_equal(aspect->property, PARENT_PROPERTY) ||
           (property && text_equal(pps_property_mark(property), MARK_ATTRIBUTE));
}

static PropertyValue *edited_values(Arena *arena, const PpsSelection *selection, const PpsProperty *given,
                                    bool has_one, PropertyValue *old) {
    SelectionType type = selection->type;
    if (type == EDIT_DELETE)
        return without_chosen(arena, selection, given, old);
    if (selection->instances || (type == EDIT_UPDATE && old && !has_one && !given->values->next))
        return with_chosen_updated(selection, given->values, old);
    if (!has_one && (type == EDIT_INSERT || (type == EDIT_SET && old && old->next)))
        return with_inserted(arena, given->values, old);
    PropertyValue *values = property_values_replacing(arena, given->values, old);
    if (given->name.aspect.field && old)
        values->next = old->next;
    return values;
}

typedef struct {
    PpsTask *task;
    EntryBatch draft;
    TextList ids;
    PpsGroups *touched;
} ChangeTargets;

static void apply_selection(Arena *arena, const PpsSelection *selection, const Entry *entry, Entry *patch) {
    for (const PpsProperty *given = selection->properties; given; given = given->next) {
        FieldRef aspect = pps_aspect_in(&given->name, entry);
        PropertyValue *old = field_ref_patched_values(arena, &aspect, entry, patch);
        PpsProperty stored = *given;
        stored.kind = selection->type == EDIT_DELETE ? NULL : given->kind;
        pps_patch(arena, &stored, entry, patch,
                  edited_values(arena, selection, given, is_single(&aspect, entry), old));
    }
}

static bool add_target(void *argument, const Object *object, Error *error) {
    ChangeTargets *targets = argument;
    Arena *arena = targets->task->objects.arena;
    Entry *patch = ARENA_NEW(arena, Entry);
    *patch = (Entry){.id = object->entry->id, .source = object->entry->source};
    for (const PpsSelection *selection = targets->task->document.selections; selection;
         selection = selection->next)
        apply_selection(arena, selection, object->entry, patch);
    text_list_add(arena, &targets->ids, patch->id.text);
    pps_group_reference(targets->touched, object->entry);
    return entry_batch_add(&targets->draft, patch, error) &&
           http_request_reserve_memory(targets->task->http, targets->draft.bytes, error);
}

static bool check_found(const PpsDocument *document, TextList *found, Error *error) {
    text_list_sort(found);
    for (size_t i = 0; i < document->ids.count; i++)
        if (text_list_find(found, document->ids.items[i]) == found->count)
            return fail_with_code(CODE_NOT_FOUND, error, ERROR_REFUSED,
                                  "there is no object \"%s\" in %s; nothing was changed",
                                  document->ids.items[i], document->name);
    if (found->count > 0)
        return true;
    return fail_with_code(CODE_NOT_FOUND, error, ERROR_REFUSED, "no object in %s meets the conditions",
                          document->name);
}

static bool change_or_remove(PpsTask *task, PpsGroups *touched, Effect *effect, Error *error) {
    Objects *objects = &task->objects;
    ChangeTargets targets = {.task = task, .touched = touched};
    Bod *request = objects_request(objects, task->document.criteria, error);
    objects->keeps = true;
    if (!request || !objects_read(objects, request, add_target, &targets, error))
        return false;
    if (!check_found(&task->document, &targets.ids, error))
        return false;
    if (task->document.action == ACTION_CHANGE)
        return objects_patch(objects, &targets.draft, effect, error);
    return objects_delete(objects, &targets.draft, effect, error);
}

static bool check_effect(const Effect *effect, Error *error) {
    const Fault *fault = effect->faults;
    if (!fault)
        return true;
    return fail_with_code(fault_error_code(fault->kind), error, ERROR_REFUSED,
                          "%s; nothing was changed, for %" PRId64 " fault(s) in all", fault->description.text,
                          effect->fault_count);
}

static bool send_command(PpsTask *task, PpsGroups *touched, Effect *effect, Error *error) {
    if (!objects_find_category(&task->objects, error))
        return false;
    if (task->document.action == ACTION_ADD)
        return add_objects(task, touched, effect, error);
    return change_or_remove(task, touched, effect, error);
}

/* A command that lost a race changed nothing, and is tried again from its reads. */
bool pps_write(PpsTask *task, Error *error) {
    PpsGroups touched = {0};
    bool is_done = false;
    bool has_lost_race = true;
    for (int tries = 0; has_lost_race && tries < MOST_GUARDED_TRIES; tries++) {
        Arena arena = {0};
        Effect effect = {0};
        task->objects = (Objects){task->objects.client, &arena, .home = task->objects.home};
        pps_groups_free(&touched);
        is_done = send_command(task, &touched, &effect, error) && check_effect(&effect, error);
        has_lost_race = effect_is_changed_since(&effect);
        task->objects.arena = NULL;
        arena_free(&arena);
    }
    if (is_done)
        pps_add_confirms(task->xml, &task->document, &touched);
    pps_groups_free(&touched);
    return is_done;
}
