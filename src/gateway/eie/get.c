/* get.c: GetObjects. */
#include "base/text.h"
#include "gateway/eie/operation.h"

static void add_aspect(Buffer *xml, Arena *arena, const char *name, FieldRef aspect, const Object *object) {
    const PropertyValue *values = field_ref_values(arena, &aspect, object);
    if (values)
        eie_add_values(xml, eie_encode_name(arena, name), values);
}

/* A property that is named like a field or like the key cannot be told apart, and is left out. */
static void add_everything(EieTask *task, Arena *arena, const Object *object) {
    Buffer *xml = &task->body;
    add_aspect(xml, arena, task->key, (FieldRef){.field = "IDInSource"}, object);
    for (const char *const *field = NAMES("Name", "Description", "SourceOwnerID", "Inactive", "CIRID");
         *field; field++)
        if (!text_equal(*field, task->key))
            add_aspect(xml, arena, *field, (FieldRef){.field = *field}, object);
    for (const Property *property = object->entry->properties; property; property = property->next) {
        FieldRef meant;
        if (eie_read_aspect(arena, task->key, &(XmlNode){.name = eie_encode_name(arena, property->id.text)},
                            &meant, &(Error){0}) &&
            meant.property && !text_equal(meant.property, "Key"))
            add_aspect(xml, arena, property->id.text, meant, object);
    }
    for (const EntrySummary *partner = object->partners; partner; partner = partner->next)
        if (!text_equal(partner->key.source.text, object->entry->source.text))
            eie_add_values(
                xml, eie_encode_name(arena, arena_printf(arena, "Equivalent.%s", partner->key.source.text)),
                &(PropertyValue){.value = partner->key.id});
}

/* Every object has the fields and the other systems' names, if only empty. Returns false if it lacks a
 * property that it must have. */
static bool add_exported(EieTask *task, Arena *arena, const Object *object) {
    EieMissing missing = task->request.missing;
    for (const EieValue *wanted = task->request.exported; wanted; wanted = wanted->next) {
        if (!wanted->aspect.property || entry_property(object->entry, wanted->aspect.property)) {
            eie_add_values(&task->body, wanted->element, field_ref_values(arena, &wanted->aspect, object));
            continue;
        }
        if (missing != MISSING_IS_LEFT_OUT)
            eie_report(task, missing == MISSING_IS_ERROR, HTTP_NOT_FOUND,
                       "Object '%s=%s' has no attribute '%s'", task->key, object->entry->id.text,
                       wanted->element);
        if (missing == MISSING_IS_ERROR)
            return false;
    }
    return true;
}

/* `key` is the one that it was asked for by, or NULL. */
static void add_object(EieTask *task, const Object *object, const EieValue *key) {
    Buffer *xml = &task->body;
    Arena arena = {0};
    const char *element = eie_encode_name(&arena, task->objects.home.category.text);
    size_t start = xml->length;
    const EieValue own = {.element = eie_encode_name(&arena, task->key), .text = object->entry->id.text};
    buffer_printf(xml, "<%s><Key>", element);
    if (!key)
        key = &own;
    for (; key; key = key->next)
        eie_add_values(xml, key->element, &(PropertyValue){.value.text = key->text});
    buffer_add(xml, "</Key>");
    if (!task->request.exported)
        add_everything(task, &arena, object);
    if (add_exported(task, &arena, object))
        buffer_printf(xml, "</%s>", element);
    else
        buffer_truncate(xml, start);
    arena_free(&arena);
}

static bool add_filtered(void *argument, const Object *object, Error *error) {
    add_object(argument, object, NULL);
    if (!eie_may_continue(argument))
        return false;
    return eie_check_length(argument, error);
}

static bool get_by_filter(EieTask *task, Error *error) {
    Bod *request = objects_request(&task->objects, task->request.filter, error);
    if (request && objects_read(&task->objects, request, add_filtered, task, error))
        return true;
    /* Reading also stops at an error that has been reported, which is no failure here. */
    return !eie_may_continue(task);
}

static bool get_by_keys(EieTask *task, Error *error) {
    if (!eie_resolve_keys(task, error))
        return false;
    for (size_t i = 0; i < task->request.target_count && eie_may_continue(task); i++) {
        const EieTarget *target = &task->request.targets[i];
        if (eie_check_resolved(task, target))
            add_object(task, &target->found, target->key);
        if (!eie_check_length(task, error))
            return false;
    }
    return true;
}

bool eie_get_objects(EieTask *task, Error *error) {
    const EieRequest *request = &task->request;
    task->objects.as_of = request->point_in_time;
    task->objects.with_partners = !request->exported;
    for (const EieValue *wanted = request->exported; wanted; wanted = wanted->next)
        if (wanted->aspect.system)
            task->objects.with_partners = true;
    buffer_add(&task->body, "<Objects>");
    bool is_done = objects_find_category(&task->objects, error);
    if (is_done)
        is_done = request->targets ? get_by_keys(task, error) : get_by_filter(task, error);
    buffer_add(&task->body, "</Objects>");
    return is_done;
}
