#include "client/read/aspect.h"

#include "base/text.h"

#define SYSTEM_FIELD "Equivalent"

bool aspect_is_writable(const Aspect *aspect) {
    static const char *const writable[] = {"SourceOwnerID", "Name", "Description", "Inactive", NULL};
    return aspect->property || (aspect->field && text_listed(writable, aspect->field));
}

Operand aspect_operand(const Aspect *aspect) {
    return (Operand){.field.text = aspect->system ? SYSTEM_FIELD : aspect->field,
                     .property.text = aspect->property,
                     .part.text = aspect->system};
}

const char *operand_system(const Operand *operand) {
    return text_equal(operand->field.text, SYSTEM_FIELD) ? operand->part.text : NULL;
}

PropertyValue **values_add(Arena *arena, PropertyValue **tail, PropertyValue value) {
    *tail = ARENA_NEW(arena, PropertyValue);
    **tail = (PropertyValue){NULL, value.key, value.value, value.unit};
    return &(*tail)->next;
}

/* Of all fields but Description. */
static Field *field_in(const Entry *entry, const char *name) {
    const Field *field = text_equal(name, "IDInSource")      ? &entry->id
                         : text_equal(name, "SourceID")      ? &entry->source
                         : text_equal(name, "CIRID")         ? &entry->cirid
                         : text_equal(name, "SourceOwnerID") ? &entry->owner
                         : text_equal(name, "Name")          ? &entry->name
                                                             : &entry->inactive;
    return (Field *)field;
}

static bool is_description(const Aspect *aspect) {
    return text_equal(aspect->field, "Description");
}

/* In a patch, an empty text stands for none. */
static PropertyValue **add_field(Arena *arena, PropertyValue **tail, Field field) {
    return field.text && field.text[0] ? values_add(arena, tail, (PropertyValue){.value = field}) : tail;
}

PropertyValue *aspect_values(Arena *arena, const Aspect *aspect, const Object *object) {
    PropertyValue *values = NULL, **tail = &values;
    if (aspect->system) {
        for (const Located *partner = object->partners; partner; partner = partner->next)
            if (text_equal(partner->key.source.text, aspect->system))
                tail = add_field(arena, tail, partner->key.id);
    } else if (aspect->property) {
        const Property *property = entry_property(object->entry, aspect->property);
        for (const PropertyValue *value = property ? property->values : NULL; value; value = value->next)
            tail = values_add(arena, tail, *value);
    } else if (is_description(aspect)) {
        for (const FieldList *one = object->entry->descriptions; one; one = one->next)
            tail = add_field(arena, tail, one->field);
    } else {
        add_field(arena, tail, *field_in(object->entry, aspect->field));
    }
    return values;
}

PropertyValue *aspect_patched_values(Arena *arena, const Aspect *aspect, const Entry *entry,
                                     const Entry *patch) {
    bool is_patched = aspect->property         ? entry_property(patch, aspect->property) != NULL
                      : is_description(aspect) ? patch->descriptions != NULL
                                               : field_in(patch, aspect->field)->text != NULL;
    return aspect_values(arena, aspect, &(Object){.entry = is_patched ? patch : entry});
}

static Property *patch_property(Arena *arena, const char *id, const Entry *entry, Entry *patch) {
    Property **place = &patch->properties;
    while (*place && !text_equal((*place)->id.text, id))
        place = &(*place)->next;
    if (!*place) {
        const Property *own = entry_property(entry, id);
        *place = ARENA_NEW(arena, Property);
        **place = own ? (Property){.id = own->id, .data_type = own->data_type} : (Property){.id.text = id};
    }
    return *place;
}

Property *aspect_patch(Arena *arena, const Aspect *aspect, const Entry *entry, Entry *patch,
                       PropertyValue *values) {
    const PropertyValue cleared = {.value.text = text_equal(aspect->field, "Inactive") ? "false" : ""};
    if (aspect->property) {
        Property *property = patch_property(arena, aspect->property, entry, patch);
        property->values = values;
        property->data_type = values ? property->data_type : (Field){0};
        return property;
    }
    const PropertyValue *value = values ? values : &cleared;
    if (!is_description(aspect))
        *field_in(patch, aspect->field) = value->value;
    for (FieldList **tail = &patch->descriptions; is_description(aspect) && value;
         value = value->next, tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, FieldList);
        (*tail)->field = value->value;
    }
    return NULL;
}

PropertyValue *values_in_place_of(Arena *arena, const PropertyValue *values, const PropertyValue *old) {
    PropertyValue *copy = NULL, **tail = &copy;
    for (; values; values = values->next, old = old ? old->next : NULL) {
        PropertyValue value = old ? *old : *values;
        value.value.text = values->value.text;
        value.unit = values->unit.text ? values->unit : value.unit;
        tail = values_add(arena, tail, value);
    }
    return copy;
}
