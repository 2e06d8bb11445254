#include "gateway/pps/response.h"

#include <ctype.h>

#include "base/text.h"
#include "bod/writer.h"
#include "gateway/pps/conditions.h"
#include "gateway/pps/properties.h"
#include "registry/criteria.h"

enum { LONGEST_DESCRIPTION = 4000 };

static void add_given(Buffer *xml, const char *name, const char *value) {
    if (value)
        xml_add_attribute(xml, name, value);
}

static void open_with_new_id(Buffer *xml, const char *element) {
    Uuid id = id_random();
    buffer_printf(xml, "<%s id=\"%s\"", element, id_format(&id).text);
}

void pps_open_message(Buffer *xml, const char *namespace) {
    open_with_new_id(xml, "Message");
    add_given(xml, "xmlns", namespace);
    buffer_printf(xml, " sender=\"cirbus\" create=\"%s\">", moment_format(moment_now()).text);
}

void pps_open_transaction(Buffer *xml, const XmlNode *answered) {
    buffer_add(xml, "<Transaction");
    xml_add_attribute(xml, "id", text_or(xml_attribute(answered, "id"), ""));
    buffer_add_char(xml, '>');
}

void pps_open_document(Buffer *xml, const PpsDocument *answered, const char *action, const char *option) {
    open_with_new_id(xml, "Document");
    xml_add_attribute(xml, "name", text_or(answered->name, ""));
    add_given(xml, "ref", answered->id);
    xml_add_attribute(xml, "action", action);
    add_given(xml, "option", option);
    add_given(xml, "event", xml_attribute(answered->node, "event"));
    buffer_add_char(xml, '>');
}

const char *pps_error_code(HttpStatus status, ErrorCode code) {
    static const char *const codes[HTTP_STATUS_COUNT] = {
        [HTTP_BAD_REQUEST] = "006",     [HTTP_UNAUTHORIZED] = "002",     [HTTP_FORBIDDEN] = "008",
        [HTTP_NOT_FOUND] = "006",       [HTTP_WRONG_METHOD] = "006",     [HTTP_CONFLICT] = "006",
        [HTTP_TOO_LARGE] = "004",       [HTTP_WRONG_MEDIA_TYPE] = "006", [HTTP_TOO_MANY_REQUESTS] = "002",
        [HTTP_NOT_IMPLEMENTED] = "007", [HTTP_UNAVAILABLE] = "003"};
    if (code == CODE_NOT_FOUND)
        return "009";
    if (code == CODE_EXISTS)
        return "010";
    return text_or(codes[status], "011");
}

void pps_add_error_document(Buffer *xml, const PpsDocument *answered, const char *code,
                            const char *description) {
    Arena arena = {0};
    pps_open_document(xml, answered, answered->action == ACTION_GET ? "Show" : "Confirm", NULL);
    buffer_printf(xml, "<Error code=\"%s\" status=\"Error\"", code);
    add_given(xml, "ref", answered->id);
    xml_add_attribute(xml, "description", text_printable(&arena, bytes_of(description), LONGEST_DESCRIPTION));
    buffer_add(xml, "/></Document>");
    arena_free(&arena);
}

/* With no data type to go by, what has a leading zero is a code, and no number. */
static const char *kind_of(const Property *property, const char *value) {
    const char *type = text_or(property->data_type.text, "");
    bool is_code = !type[0] && value[0] == '0' && isdigit((unsigned char)value[1]);
    if (strcasestr(type, "time") || strcasestr(type, "date"))
        return moment_parse(value, &(Moment){0}) ? "Time" : "Char";
    bool is_text = strcasestr(type, "char") || strcasestr(type, "string") || strcasestr(type, "text");
    if (is_text || is_code)
        return "Char";
    return value_is_number(value) ? "Qty" : "Char";
}

static void add_values(Buffer *xml, const Property *property, const Criterion *instances) {
    for (const PropertyValue *value = property->values; value; value = value->next) {
        if (!pps_value_matches(instances, value->value.text))
            continue;
        buffer_printf(xml, "<%s", kind_of(property, value->value.text));
        xml_add_attribute(xml, "value", value->value.text);
        add_given(xml, "unit", value->unit.text);
        buffer_add(xml, "/>");
    }
}

void pps_add_header_property(Buffer *xml, const char *type, const PpsProperty *asked,
                             const Property *property) {
    buffer_printf(xml, "<Property type=\"%s\"", type);
    add_given(xml, "name", asked->name.written);
    for (const char *const *name = NAMES("sort", "calc", "display"); *name; name++)
        add_given(xml, *name, xml_attribute(asked->node, *name));
    buffer_add_char(xml, '>');
    if (property)
        add_values(xml, property, NULL);
    buffer_add(xml, "</Property>");
}

static const char *first_value(const Property *property) {
    return property && property->values ? property->values->value.text : NULL;
}

const char *pps_element_of(const Entry *entry) {
    const char *stored = first_value(entry_property(entry, ELEMENT_PROPERTY));
    for (const char *const *element = pps_primitives; *element; element++)
        if (text_equal(*element, stored))
            return *element;
    return "Resource";
}

static const char *open_object(Buffer *xml, const Entry *entry) {
    const char *element = pps_element_of(entry);
    buffer_printf(xml, "<%s", element);
    xml_add_attribute(xml, "id", entry->id.text);
    return element;
}

void pps_add_reference(Buffer *xml, const Entry *entry) {
    open_object(xml, entry);
    buffer_add(xml, "/>");
}

/* How the selections take an aspect. */
typedef struct {
    bool is_selected;
    const char *name; /* as it was asked for, or NULL */
    const Criterion *instances;
} AspectChoice;

static bool names_aspect(const PpsName *name, const FieldRef *aspect) {
    if (aspect->property)
        return text_equal(name->aspect.property, aspect->property) ||
               text_equal(name->alias, aspect->property);
    return text_equal(name->aspect.field, aspect->field) && text_equal(name->aspect.system, aspect->system);
}

static AspectChoice choice_for(const PpsSelection *selection, FieldRef aspect, bool is_typical) {
    AspectChoice choice = {0};
    for (; selection; selection = selection->next) {
        if (selection->type == TAKE_ALL || (selection->type == TAKE_TYPICAL && is_typical))
            choice.is_selected = true;
        for (const PpsProperty *asked = selection->properties; asked; asked = asked->next) {
            if (asked->function || !names_aspect(&asked->name, &aspect))
                continue;
            choice.is_selected = true;
            choice.name = asked->name.written;
            if (selection->instances)
                choice.instances = selection->instances;
        }
    }
    return choice;
}

bool pps_selections_need_partners(const PpsSelection *selections) {
    for (; selections; selections = selections->next) {
        if (selections->type == TAKE_ALL)
            return true;
        for (const PpsProperty *asked = selections->properties; asked; asked = asked->next)
            if (asked->name.aspect.system)
                return true;
    }
    return false;
}

static void add_if_selected(Buffer *xml, AspectChoice choice, const char *attribute, const char *value) {
    if (value && choice.is_selected && pps_value_matches(choice.instances, value))
        xml_add_attribute(xml, attribute, value);
}

static bool is_field_name(const char *name) {
    return text_is_listed(NAMES("id", "name", "parent", "description"), name);
}

/* The name of the attribute that shows it, or NULL if a Spec must. Anyone may have set the mark. */
static const char *attribute_for(const Property *property) {
    const char *id = property->id.text;
    if (!property->values || property->values->next || property->values->unit.text)
        return NULL;
    if (text_equal(id, PARENT_PROPERTY))
        return "parent";
    bool is_name = isalpha((unsigned char)id[0]) && !text_starts_with(id, "xml") &&
                   !id[strspn(id, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.")];
    if (!is_name || is_field_name(id))
        return NULL;
    return text_equal(pps_property_mark(property), MARK_ATTRIBUTE) ? id : NULL;
}

static void add_spec(Buffer *xml, AspectChoice choice, const char *usual_name, const Property *property) {
    size_t start = xml->length;
    if (!choice.is_selected)
        return;
    buffer_add(xml, "<Spec");
    xml_add_attribute(xml, "type", text_or(choice.name, usual_name));
    buffer_add_char(xml, '>');
    size_t values_start = xml->length;
    add_values(xml, property, choice.instances);
    if (xml->length == values_start)
        buffer_truncate(xml, start);
    else
        buffer_add(xml, "</Spec>");
}

/* A property that has a field's name gets the prefix too, so that it reads back as a property. */
static const char *name_of(Arena *arena, const Property *property) {
    const char *id = property->id.text;
    if (text_equal(id, PARENT_PROPERTY))
        return "pps:parent";
    if (text_equal(pps_property_mark(property), MARK_USER) || is_field_name(id))
        return arena_printf(arena, "user:%s", id);
    return id;
}

static void add_read_only(Buffer *xml, Arena *arena, const Object *object, const PpsSelection *selections,
                          FieldRef aspect) {
    add_spec(xml, choice_for(selections, aspect, false),
             aspect.system ? arena_printf(arena, "user:equivalent.%s", aspect.system) : "user:cirid",
             &(Property){.data_type.text = "Char", .values = field_ref_values(arena, &aspect, object)});
}

static void add_specs(Buffer *xml, const Object *object, const PpsSelection *selections) {
    Arena arena = {0};
    for (const Property *property = object->entry->properties; property; property = property->next)
        if (!attribute_for(property) && !text_equal(property->id.text, ELEMENT_PROPERTY))
            add_spec(xml, choice_for(selections, (FieldRef){.property = property->id.text}, false),
                     name_of(&arena, property), property);
    add_read_only(xml, &arena, object, selections, (FieldRef){.field = "CIRID"});
    for (const EntrySummary *partner = object->partners; partner; partner = partner->next) {
        FieldRef aspect = {.system = partner->key.source.text};
        bool is_last_of_system = !partner->next || !text_equal(partner->next->key.source.text, aspect.system);
        if (is_last_of_system && (!text_equal(aspect.system, object->entry->source.text) ||
                                  choice_for(selections, aspect, false).name))
            add_read_only(xml, &arena, object, selections, aspect);
    }
    arena_free(&arena);
}

void pps_add_object(Buffer *xml, const Object *object, const PpsSelection *selections) {
    const Entry *entry = object->entry;
    const char *element = open_object(xml, entry);
    add_if_selected(xml, choice_for(selections, (FieldRef){.field = "Name"}, true), "name", entry->name.text);
    add_if_selected(xml, choice_for(selections, (FieldRef){.field = "Description"}, true), "description",
                    entry->descriptions ? entry->descriptions->field.text : NULL);
    for (const Property *property = entry->properties; property; property = property->next)
        if (attribute_for(property))
            add_if_selected(xml, choice_for(selections, (FieldRef){.property = property->id.text}, true),
                            attribute_for(property), first_value(property));
    buffer_add_char(xml, '>');
    add_specs(xml, object, selections);
    buffer_printf(xml, "</%s>", element);
}
