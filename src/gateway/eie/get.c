/* get.c: GetObjects. */
#include "base/text.h"
#include "gateway/eie/operation.h"

static void add_aspect(Buffer *xml, Arena *arena, const char *name, Aspect aspect, const Object *object) {
    const PropertyValue *values = aspect_values(arena, &aspect, object);
    if (values)
        eie_add_values(xml, eie_encode_name(arena, name), values);
}

/* A property that is named like a field or like the key cannot be told apart, and is left out. */
static void add_everything(EieTask *operation, Arena *arena, const Object *object) {
    Buffer *xml = &operation->body;
    add_aspect(xml, arena, operation->key, (Aspect){.field = "IDInSource"}, object);
    for (const char *const *field = NAMES("Name", "Description", "SourceOwnerID", "Inactive", "CIRID");
         *field; field++)
        if (!text_equal(*field, operation->key))
            add_aspect(xml, arena, *field, (Aspect){.field = *field}, object);
    for (const Property *property = object->entry->properties; property; property = property->next) {
        Aspect meant;
        if (eie_read_aspect(arena, operation->key,
                            &(XmlNode){.name = eie_encode_name(arena, property->id.text)}, &meant,
                            &(Error){0}) &&
            meant.property && !text_equal(meant.property, "Key"))
            add_aspect(xml, arena, property->id.text, meant, object);
    }
    for (const Located *partner = object->partners; partner; partner = partner->next)
        if (!text_equal(partner->key.source.text, object->entry->source.text))
            eie_add_values(
                xml, eie_encode_name(arena, arena_printf(arena, "Equivalent.%s", partner->key.source.text)),
                &(PropertyValue){.value = partner->key.id});
}

/* Every object has the fields and the other systems' names, if only empty. Returns false if it lacks a
 * property that it must have. */
static bool add_exported(EieTask *operation, Arena *arena, const Object *object) {
    EieMissing missing = operation->request.missing;
    for (const EieValue *wanted = operation->request.exported; wanted; wanted = wanted->next) {
        if (!wanted->aspect.property || entry_property(object->entry, wanted->aspect.property)) {
            eie_add_values(&operation->body, wanted->element, aspect_values(arena, &wanted->aspect, object));
            continue;
        }
        if (missing != MISSING_IS_LEFT_OUT)
            eie_report(operation, missing == MISSING_IS_ERROR, HTTP_NOT_FOUND,
                       "Object '%s=%s' has no attribute '%s'", operation->key, object->entry->id.text,
                       wanted->element);
        if (missing == MISSING_IS_ERROR)
            return false;
    }
    return true;
}

/* `key` is the one that it was asked for by, or NULL. */
static void add_object(EieTask *operation, const Object *object, const EieValue *key) {
    Buffer *xml = &operation->body;
    Arena arena = {0};
    const char *element = eie_encode_name(&arena, operation->objects.home.category.text);
    size_t start = xml->length;
    const EieValue own = {.element = eie_encode_name(&arena, operation->key), .text = object->entry->id.text};
    buffer_printf(xml, "<%s><Key>", element);
    for (key = key ? key : &own; key; key = key->next)
        eie_add_values(xml, key->element, &(PropertyValue){.value.text = key->text});
    buffer_add(xml, "</Key>");
    if (!operation->request.exported)
        add_everything(operation, &arena, object);
    if (add_exported(operation, &arena, object))
        buffer_printf(xml, "</%s>", element);
    else
        buffer_truncate(xml, start);
    arena_free(&arena);
}

static bool add_filtered(void *argument, const Object *object, Error *error) {
    add_object(argument, object, NULL);
    return eie_may_continue(argument) && eie_check_length(argument, error);
}

static bool get_by_filter(EieTask *operation, Error *error) {
    Bod *request = objects_request(&operation->objects, operation->request.filter, error);
    return (request && objects_read(&operation->objects, request, add_filtered, operation, error)) ||
           !eie_may_continue(operation);
}

static bool get_by_keys(EieTask *operation, Error *error) {
    bool going = eie_resolve_keys(operation, error);
    for (size_t i = 0; going && eie_may_continue(operation) && i < operation->request.target_count; i++) {
        const EieTarget *target = &operation->request.targets[i];
        if (eie_check_resolved(operation, target))
            add_object(operation, &target->found, target->key);
        going = eie_check_length(operation, error);
    }
    return going;
}

bool eie_get_objects(EieTask *operation, Error *error) {
    const EieRequest *request = &operation->request;
    operation->objects.as_of = request->point_in_time;
    operation->objects.with_partners = !request->exported;
    for (const EieValue *wanted = request->exported; wanted; wanted = wanted->next)
        operation->objects.with_partners |= wanted->aspect.system != NULL;
    buffer_add(&operation->body, "<Objects>");
    bool is_done = objects_find_home(&operation->objects, error) &&
                   (request->targets ? get_by_keys : get_by_filter)(operation, error);
    buffer_add(&operation->body, "</Objects>");
    return is_done;
}
