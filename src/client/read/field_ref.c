#include "client/read/field_ref.h"

#include "base/text.h"

#define SYSTEM_FIELD "Equivalent"

bool field_ref_is_writable(const FieldRef *ref) {
    static const char *const writable[] = {"SourceOwnerID", "Name", "Description", "Inactive", NULL};
    return ref->property || (ref->field && text_is_listed(writable, ref->field));
}

Operand field_ref_operand(const FieldRef *ref) {
    return (Operand){.field.text = ref->system ? SYSTEM_FIELD : ref->field,
                     .property.text = ref->property,
                     .part.text = ref->system};
}

const char *operand_system(const Operand *operand) {
    return text_equal(operand->field.text, SYSTEM_FIELD) ? operand->part.text : NULL;
}

PropertyValue **property_values_append(Arena *arena, PropertyValue **tail, PropertyValue value) {
    *tail = ARENA_NEW(arena, PropertyValue);
    **tail = (PropertyValue){NULL, value.key, value.value, value.unit};
    return &(*tail)->next;
}

/* Of all fields but Description. */
static Field *field_in(const Entry *entry, const char *name) {
    Entry *fields = (Entry *)entry;
    if (text_equal(name, "IDInSource"))
        return &fields->id;
    if (text_equal(name, "SourceID"))
        return &fields->source;
    if (text_equal(name, "CIRID"))
        return &fields->cirid;
    if (text_equal(name, "SourceOwnerID"))
        return &fields->owner;
    if (text_equal(name, "Name"))
        return &fields->name;
    return &fields->inactive;
}

static bool is_description(const FieldRef *ref) {
    return text_equal(ref->field, "Description");
}

/* In a patch, an empty text stands for none. */
static PropertyValue **add_field(Arena *arena, PropertyValue **tail, Field field) {
    return field.text && field.text[0] ? property_values_append(arena, tail, (PropertyValue){.value = field})
                                       : tail;
}

PropertyValue *field_ref_values(Arena *arena, const FieldRef *ref, const Object *object) {
    PropertyValue *values = NULL;
    PropertyValue **tail = &values;
    if (ref->system) {
        for (const EntrySummary *partner = object->partners; partner; partner = partner->next)
            if (text_equal(partner->key.source.text, ref->system))
                tail = add_field(arena, tail, partner->key.id);
    } else if (ref->property) {
        const Property *property = entry_property(object->entry, ref->property);
        for (const PropertyValue *value = property ? property->values : NULL; value; value = value->next)
            tail = property_values_append(arena, tail, *value);
    } else if (is_description(ref)) {
        for (const FieldList *one = object->entry->descriptions; one; one = one->next)
            tail = add_field(arena, tail, one->field);
    } else {
        add_field(arena, tail, *field_in(object->entry, ref->field));
    }
    return values;
}

static bool is_in_patch(const FieldRef *ref, const Entry *patch) {
    if (ref->property)
        return entry_property(patch, ref->property) != NULL;
    if (is_description(ref))
        return patch->descriptions != NULL;
    return field_in(patch, ref->field)->text != NULL;
}

PropertyValue *field_ref_patched_values(Arena *arena, const FieldRef *ref, const Entry *entry,
                                        const Entry *patch) {
    return field_ref_values(arena, ref, &(Object){.entry = is_in_patch(ref, patch) ? patch : entry});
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

static void patch_descriptions(Arena *arena, Entry *patch, const PropertyValue *values) {
    FieldList **tail = &patch->descriptions;
    for (const PropertyValue *value = values; value; value = value->next) {
        *tail = ARENA_NEW(arena, FieldList);
        (*tail)->field = value->value;
        tail = &(*tail)->next;
    }
}

Property *field_ref_patch(Arena *arena, const FieldRef *ref, const Entry *entry, Entry *patch,
                          PropertyValue *values) {
    if (ref->property) {
        Property *property = patch_property(arena, ref->property, entry, patch);
        property->values = values;
        if (!values)
            property->data_type = (Field){0};
        return property;
    }
    const PropertyValue cleared = {.value.text = text_equal(ref->field, "Inactive") ? "false" : ""};
    const PropertyValue *first = values ? values : &cleared;
    if (is_description(ref))
        patch_descriptions(arena, patch, first);
    else
        *field_in(patch, ref->field) = first->value;
    return NULL;
}

PropertyValue *property_values_replacing(Arena *arena, const PropertyValue *values,
                                         const PropertyValue *old) {
    PropertyValue *copy = NULL;
    PropertyValue **tail = &copy;
    for (const PropertyValue *given = values; given; given = given->next) {
        PropertyValue value = old ? *old : *given;
        value.value.text = given->value.text;
        if (given->unit.text)
            value.unit = given->unit;
        tail = property_values_append(arena, tail, value);
        if (old)
            old = old->next;
    }
    return copy;
}
