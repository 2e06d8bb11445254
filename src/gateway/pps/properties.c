#include "gateway/pps/properties.h"

#include <strings.h>

#include "base/text.h"
#include "registry/criteria.h"

enum { MOST_PROPERTIES = 200 };

const char *const pps_primitives[] = {"Party",   "Plan", "Order", "Item",      "Resource",
                                      "Process", "Lot",  "Task",  "Operation", NULL};

size_t pps_find_word(const char *const *words, const char *word) {
    size_t index = 0;
    while (words[index] && (!word || strcasecmp(words[index], word) != 0))
        index++;
    return index;
}

static const char *after_prefix(const char *prefix, const char *text) {
    return text_starts_with(text, prefix) && text[strlen(prefix)] ? text + strlen(prefix) : NULL;
}

static PpsName user_name(const char *written, const char *rest) {
    if (text_equal(rest, "cirid"))
        return (PpsName){.written = written, .aspect.field = "CIRID"};
    if (after_prefix("equivalent.", rest))
        return (PpsName){.written = written, .aspect.system = after_prefix("equivalent.", rest)};
    return (PpsName){.written = written, .aspect.property = rest, .alias = written, .mark = MARK_USER};
}

PpsName pps_parse_name(Arena *arena, const char *written) {
    char *name = arena_text(arena, written);
    text_collapse_spaces(name);
    const char *alias = after_prefix("pps:", name);
    const char *bare = text_or(alias, name);
    if (after_prefix("user:", name))
        return user_name(name, after_prefix("user:", name));
    if (text_equal(bare, "parent"))
        return (PpsName){.written = name, .aspect.property = PARENT_PROPERTY};
    if (text_equal(bare, "id"))
        return (PpsName){.written = name, .aspect.field = "IDInSource"};
    if (text_equal(bare, "name"))
        return (PpsName){.written = name, .aspect.field = "Name"};
    if (text_equal(bare, "description"))
        return (PpsName){.written = name, .aspect.field = "Description"};
    return (PpsName){.written = name, .aspect.property = name, .alias = alias};
}

FieldRef pps_aspect_in(const PpsName *name, const Entry *entry) {
    bool goes_by_alias =
        name->alias && !entry_property(entry, name->aspect.property) && entry_property(entry, name->alias);
    return goes_by_alias ? (FieldRef){.property = name->alias} : name->aspect;
}

static bool check_value(const XmlNode *node, const char *kind, Error *error) {
    const char *value = xml_attribute(node, "value");
    if (!text_is_listed(NAMES("Qty", "Char", "Time"), node->name))
        return xml_fail(node, CODE_UNSUPPORTED, error, "a property can hold only Qty, Char or Time");
    if (!text_equal(kind, node->name))
        return xml_fail(node, CODE_UNSUPPORTED, error, "a property cannot mix %s with %s", node->name, kind);
    if (!value)
        return xml_fail(node, CODE_INVALID, error, "expected the attribute \"value\"");
    if (!xml_check_attributes(node, NAMES("value", "unit", "condition"), error) || node->children)
        return xml_fail(node, CODE_UNSUPPORTED, error, "only its value, unit and condition are understood");
    if (text_equal(kind, "Qty") && !value_is_number(value))
        return xml_fail(node, CODE_INVALID, error, "expected a number, found \"%.100s\"", value);
    if (!text_equal(kind, "Time") || moment_parse(value, &(Moment){0}))
        return true;
    return xml_fail(node, CODE_INVALID, error,
                    "expected a time such as 2026-03-14T09:30:00Z, found \"%.100s\"", value);
}

bool pps_read_property(Arena *arena, const XmlNode *node, const char *naming, PpsProperty *property,
                       Error *error) {
    const char *name = xml_attribute(node, naming);
    const char *plain = xml_attribute(node, "value");
    *property = (PpsProperty){.node = node, .kind = node->children && !plain ? node->children->name : NULL};
    if (name && text_trim(bytes_of(name)).length > 0)
        property->name = pps_parse_name(arena, name);
    else if (!text_equal_loosely(text_or(xml_attribute(node, "calc"), ""), "Count"))
        return xml_fail(node, xml_attribute(node, "path") ? CODE_UNSUPPORTED : CODE_INVALID, error,
                        "expected the attribute \"%s\"", naming);
    PropertyValue **tail = &property->values;
    if (plain)
        property_values_append(arena, tail, (PropertyValue){.value.text = plain});
    for (const XmlNode *child = plain ? NULL : node->children; child; child = child->next) {
        if (!check_value(child, property->kind, error))
            return false;
        tail = property_values_append(arena, tail,
                                      (PropertyValue){.value.text = xml_attribute(child, "value"),
                                                      .unit.text = xml_attribute(child, "unit")});
    }
    return true;
}

static bool read_sort_and_calc(PpsProperty *property, Error *error) {
    const XmlNode *node = property->node;
    const char *sort = xml_attribute(node, "sort");
    const char *calc = xml_attribute(node, "calc");
    const char *const *orders = NAMES("ascending", "descending", "descending");
    const char *const *functions = NAMES("sum", "average", "maximum", "minimum", "count");
    property->order = orders[pps_find_word(NAMES("Asc", "Desc", "Disc"), sort)];
    property->function = functions[pps_find_word(NAMES("Sum", "Ave", "Max", "Min", "Count"), calc)];
    if ((sort && !property->order) || (calc && !property->function) || (sort && calc))
        return xml_fail(node, CODE_INVALID, error,
                        "expected a sort of Asc or Desc, or a calc of Sum, Ave, Max, Min or Count");
    if (!property->name.aspect.system || (!sort && !calc))
        return true;
    return xml_fail(node, CODE_UNSUPPORTED, error,
                    "another system's names cannot be sorted by or calculated");
}

bool pps_read_properties(Arena *arena, const XmlNode *node, PpsProperty **properties, Error *error) {
    int count = 0;
    for (const XmlNode *child = node->children; child; child = child->next) {
        if (!text_equal(child->name, "Property"))
            continue;
        count++;
        if (count > MOST_PROPERTIES)
            return xml_fail(node, CODE_UNSUPPORTED, error, "it may have %d properties at most",
                            MOST_PROPERTIES);
        PpsProperty *property = ARENA_NEW(arena, PpsProperty);
        *properties = property;
        if (!xml_check_attributes(child, NAMES("type", "name", "path", "value", "sort", "calc", "display"),
                                  error) ||
            !pps_read_property(arena, child, "name", property, error) || !read_sort_and_calc(property, error))
            return false;
        if (!property->name.written && !text_equal(node->name, "Selection"))
            return xml_fail(child, CODE_INVALID, error, "expected the attribute \"name\"");
        properties = &property->next;
    }
    return true;
}

bool pps_check_writable(const PpsProperty *property, bool needs_value, Error *error) {
    const PpsName *name = &property->name;
    if (!name->written || (needs_value && !property->values))
        return xml_fail(property->node, CODE_INVALID, error, "expected a name, and a Qty, Char or Time");
    if (!field_ref_is_writable(&name->aspect))
        return xml_fail(property->node, CODE_DENIED, error, "%s is read-only", name->written);
    for (const XmlNode *value = needs_value ? property->node->children : NULL; property->kind && value;
         value = value->next)
        if (!text_equal_loosely(text_or(xml_attribute(value, "condition"), "EQ"), "EQ"))
            return xml_fail(value, CODE_UNSUPPORTED, error, "a value cannot be stored with a condition");
    if (!name->aspect.field || !property->values || !property->values->next)
        return true;
    return xml_fail(property->node, CODE_INVALID, error, "%s takes one value", name->written);
}

const char *pps_property_mark(const Property *property) {
    const Attribute *attribute = property->id.attributes;
    while (attribute && !text_equal(attribute->name, "schemeName"))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

/* A data type that did not come by PPS stays. */
void pps_patch(Arena *arena, const PpsProperty *given, const Entry *entry, Entry *patch,
               PropertyValue *values) {
    FieldRef aspect = pps_aspect_in(&given->name, entry);
    Property *property = field_ref_patch(arena, &aspect, entry, patch, values);
    if (!property || !values)
        return;
    if (given->name.mark && !property->id.attributes && !entry_property(entry, aspect.property))
        field_add_attribute(arena, &property->id, "schemeName", given->name.mark);
    if (given->kind && text_is_listed(NAMES("Qty", "Char", "Time"), text_or(property->data_type.text, "Qty")))
        property->data_type.text = given->kind;
}
