#include "gateway/pps/new_objects.h"

#include "base/text.h"
#include "gateway/pps/properties.h"

enum { MOST_SPECS = 2000 };

/* A property that is given again gets more values. */
static bool add_property(Arena *arena, Entry *entry, const PpsProperty *property, Error *error) {
    if (!pps_check_writable(property, true, error))
        return false;
    const FieldRef *aspect = &property->name.aspect;
    const Property *earlier = aspect->property ? entry_property(entry, aspect->property) : NULL;
    if (earlier && property->kind &&
        !text_equal(text_or(earlier->data_type.text, property->kind), property->kind))
        return xml_fail(property->node, CODE_UNSUPPORTED, error, "a property cannot mix %s with %s",
                        property->kind, earlier->data_type.text);
    PropertyValue *values = earlier ? earlier->values : NULL;
    PropertyValue **tail = &values;
    while (*tail)
        tail = &(*tail)->next;
    *tail = property->values;
    if (aspect->property || property->values->value.text[0])
        pps_patch(arena, property, &(Entry){0}, entry, values);
    return true;
}

static bool add_plain(Arena *arena, const XmlNode *node, Entry *entry, PpsName name, const char *value,
                      Error *error) {
    PpsProperty property = {.node = node, .name = name};
    property_values_append(arena, &property.values, (PropertyValue){.value.text = value});
    return add_property(arena, entry, &property, error);
}

static bool read_attributes(Arena *arena, const XmlNode *node, Entry *entry, Error *error) {
    for (const XmlName *attribute = node->attributes; attribute; attribute = attribute->next) {
        PpsName name = pps_parse_name(arena, attribute->name);
        name.mark = text_equal(attribute->name, "parent") ? NULL : MARK_ATTRIBUTE;
        if (!text_equal(attribute->name, "id") && (name.mark || attribute->value[0]) &&
            !add_plain(arena, node, entry, name, attribute->value, error))
            return false;
    }
    if (text_equal(node->name, "Resource"))
        return true;
    return add_plain(arena, node, entry, pps_parse_name(arena, ELEMENT_PROPERTY), node->name, error);
}

static bool read_spec(Arena *arena, const XmlNode *node, Entry *entry, Error *error) {
    if (!text_equal(node->name, "Spec") || !xml_check_attributes(node, NAMES("type"), error))
        return xml_fail(
            node, CODE_UNSUPPORTED, error,
            "only attributes, Description elements, and Spec elements that have just a type, can be stored");
    PpsProperty property;
    return pps_read_property(arena, node, "type", &property, error) &&
           add_property(arena, entry, &property, error);
}

/* After those that the entry has, unless it is one of them. */
static void add_description(Arena *arena, Entry *entry, const char *text) {
    if (!text[0])
        return;
    FieldList **tail = &entry->descriptions;
    for (; *tail; tail = &(*tail)->next)
        if (text_equal((*tail)->field.text, text))
            return;
    *tail = ARENA_NEW(arena, FieldList);
    (*tail)->field.text = text;
}

static bool read_description(Arena *arena, const XmlNode *node, Entry *entry, Error *error) {
    const char *value = xml_attribute(node, "value");
    bool has_text = text_trim(bytes_of(node->text)).length > 0;
    if (node->children || (value && has_text) || !xml_check_attributes(node, NAMES("value"), error))
        return xml_fail(node, CODE_UNSUPPORTED, error,
                        "it can have the attribute \"value\" or a text, and nothing else");
    add_description(arena, entry, has_text ? node->text : text_or(value, ""));
    return true;
}

static bool read_children(Arena *arena, const XmlNode *node, Entry *entry, Error *error) {
    int count = 0;
    for (const XmlNode *child = node->children; child; child = child->next) {
        count++;
        if (count > MOST_SPECS)
            return xml_fail(node, CODE_UNSUPPORTED, error, "it may have %d elements at most", MOST_SPECS);
        bool was_read = text_equal(child->name, "Description") ? read_description(arena, child, entry, error)
                                                               : read_spec(arena, child, entry, error);
        if (!was_read)
            return false;
    }
    return true;
}

/* What an Add's Condition says holds of each object that does not say otherwise. */
static void add_common(Arena *arena, Entry *entry, const PpsProperty *common) {
    for (; common; common = common->next) {
        FieldRef aspect = pps_aspect_in(&common->name, entry);
        if (!field_ref_values(arena, &aspect, &(Object){.entry = entry}))
            pps_patch(arena, common, &(Entry){0}, entry, common->values);
    }
}

static bool read_common(Arena *arena, const XmlNode *document, PpsProperty **common, Error *error) {
    const XmlNode *condition = xml_child(document, "Condition");
    if (!condition)
        return true;
    if (condition->attributes || xml_child(&(XmlNode){.children = condition->next}, "Condition"))
        return xml_fail(condition, CODE_UNSUPPORTED, error,
                        "an Add may have one, with only the properties that its objects share");
    if (!xml_check_children(condition, NAMES("Property"), error))
        return false;
    if (!pps_read_properties(arena, condition, common, error))
        return false;
    for (const PpsProperty *property = *common; property; property = property->next)
        if (!pps_check_writable(property, true, error))
            return false;
    return true;
}

bool pps_read_objects(Arena *arena, PpsDocument *document, Error *error) {
    PpsProperty *common = NULL;
    if (!read_common(arena, document->node, &common, error))
        return false;
    for (const XmlNode *node = document->node->children; node; node = node->next) {
        if (!text_is_listed(pps_primitives, node->name))
            continue;
        Entry *entry = ARENA_NEW(arena, Entry);
        char *id = arena_text(arena, xml_attribute(node, "id"));
        entry->id.text = id && text_collapse_spaces(id) > 0 ? id : NULL;
        if (!read_attributes(arena, node, entry, error) || !read_children(arena, node, entry, error))
            return false;
        add_common(arena, entry, common);
        if (!entry_batch_add(&document->objects, entry, error))
            return false;
    }
    if (document->objects.first)
        return true;
    return xml_fail(document->node, CODE_INVALID, error, "an Add needs an object, such as an Item");
}
