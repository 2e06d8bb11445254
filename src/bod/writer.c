#include "bod/writer.h"

#include <string.h>

#include "base/text.h"
#include "bod/binding.h"
#include "bod/options.h"

typedef struct {
    Buffer *xml;
    Dialect dialect;
    size_t end; /* the length that `xml` may not pass */
} BodWriter;

/* A parser would turn a bare carriage return into a line feed, and in an attribute all three into blanks. */
void xml_add_text(Buffer *xml, const char *text, bool in_attribute) {
    for (;; text++) {
        size_t plain = strcspn(text, in_attribute ? "<>&\r\"\n\t" : "<>&\r");
        buffer_append(xml, text, plain);
        text += plain;
        if (*text == '\0')
            return;
        if (*text == '<')
            buffer_add(xml, "&lt;");
        else if (*text == '>')
            buffer_add(xml, "&gt;");
        else if (*text == '&')
            buffer_add(xml, "&amp;");
        else
            buffer_printf(xml, "&#%d;", *text);
    }
}

void xml_add_attribute(Buffer *xml, const char *name, const char *value) {
    buffer_add_char(xml, ' ');
    buffer_add(xml, name);
    buffer_add(xml, "=\"");
    xml_add_text(xml, value, true);
    buffer_add_char(xml, '"');
}

static void write_name(BodWriter *writer, const char *bracket, const Binding *binding) {
    buffer_add(writer->xml, bracket);
    if (binding->vocabulary == IN_OAGIS)
        buffer_add(writer->xml, "oa:");
    buffer_add(writer->xml, binding_name(binding, writer->dialect));
}

/* OAGIS has the prefix oa; every other namespace is made the default where it starts. Returns the default
 * inside the element. */
static const char *open_tag(BodWriter *writer, const Binding *binding, const char *outer_default) {
    write_name(writer, "<", binding);
    if (binding->vocabulary == IN_OAGIS)
        return outer_default;
    const char *namespace = vocabulary_namespace(binding->vocabulary, writer->dialect);
    if (namespace != outer_default && !text_equal(namespace, outer_default))
        xml_add_attribute(writer->xml, "xmlns", namespace);
    return namespace;
}

static void close_tag(BodWriter *writer, const Binding *binding, size_t content_start) {
    if (writer->xml->length == content_start) {
        buffer_truncate(writer->xml, content_start - 1);
        buffer_add(writer->xml, "/>");
        return;
    }
    write_name(writer, "</", binding);
    buffer_add_char(writer->xml, '>');
}

static void write_value(BodWriter *writer, const Binding *binding, const Field *field,
                        const char *outer_default) {
    if (!field->text)
        return;
    open_tag(writer, binding, outer_default);
    for (const Attribute *attribute = field->attributes; attribute; attribute = attribute->next)
        if (value_allows_attribute(binding->type, writer->dialect, attribute->name))
            xml_add_attribute(writer->xml, attribute->name, attribute->value);
    buffer_add_char(writer->xml, '>');
    size_t content_start = writer->xml->length;
    xml_add_text(writer->xml, field->text, false);
    close_tag(writer, binding, content_start);
}

static void write_elements(BodWriter *writer, const Binding *bindings, const char *object,
                           const char *outer_default);

static void write_group(BodWriter *writer, const Binding *binding, const char *object,
                        const char *outer_default) {
    size_t start = writer->xml->length;
    const char *inner_default = open_tag(writer, binding, outer_default);
    size_t bare_tag_end = writer->xml->length + 1;
    const Binding *child = binding->children;
    for (; child->name && child->form == BIND_ATTRIBUTE; child++) {
        const Field *field = (const Field *)(object + child->offset);
        if (field->text)
            xml_add_attribute(writer->xml, child->name, field->text);
    }
    buffer_add_char(writer->xml, '>');
    size_t content_start = writer->xml->length;
    write_elements(writer, child, object, inner_default);
    bool is_empty = writer->xml->length == bare_tag_end && bare_tag_end <= writer->end;
    if (is_empty && binding->form == BIND_GROUP && !binding->always)
        buffer_truncate(writer->xml, start);
    else
        close_tag(writer, binding, content_start);
}

/* A list's head, and each item's first member, point to an item of a type that only the binding knows. */
static const TaggedItem *item_at(const void *link) {
    const TaggedItem *item;
    memcpy(&item, link, sizeof(void *));
    return item;
}

static void write_list(BodWriter *writer, const Binding *binding, const char *member,
                       const char *outer_default) {
    for (const TaggedItem *item = item_at(member); item && writer->xml->length <= writer->end;
         item = item_at(item)) {
        if (binding->form == BIND_VALUES)
            write_value(writer, binding, &((const FieldList *)item)->field, outer_default);
        else if (!binding->tag || item->kind == binding->tag - 1)
            write_group(writer, binding, (const char *)item, outer_default);
    }
}

static void write_elements(BodWriter *writer, const Binding *bindings, const char *object,
                           const char *outer_default) {
    for (const Binding *binding = bindings; binding->name; binding++) {
        const char *member = object + binding->offset;
        if (binding->form == BIND_VALUE)
            write_value(writer, binding, (const Field *)member, outer_default);
        else if (binding->form == BIND_GROUP)
            write_group(writer, binding, member, outer_default);
        else
            write_list(writer, binding, member, outer_default);
    }
}

bool bod_write(const Bod *bod, size_t limit, Buffer *xml) {
    const BodType *type = bod->type;
    const Binding areas[] = {
        GROUP(IN_OAGIS, "ApplicationArea", offsetof(Bod, header), header_bindings),
        GROUP(type->vocabulary, "DataArea", 0, type->data_area),
        {0},
    };
    const Binding root = GROUP(type->vocabulary, type->name, 0, areas);
    BodWriter writer = {xml, bod->dialect, limit < SIZE_MAX - xml->length ? xml->length + limit : SIZE_MAX};

    buffer_add(xml, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    const char *root_default = open_tag(&writer, &root, NULL);
    xml_add_attribute(xml, "xmlns:oa", vocabulary_namespace(IN_OAGIS, bod->dialect));
    buffer_add(xml, bod->dialect == DIALECT_RC4 ? " releaseID=\"1.0\">"
                                                : " releaseID=\"1.2.1\" versionID=\"1.0\">");
    size_t content_start = xml->length;
    write_elements(&writer, areas, (const char *)bod, root_default);
    close_tag(&writer, &root, content_start);
    buffer_add_char(xml, '\n');
    return xml->length <= writer.end;
}

void bod_write_noun(const Bod *bod, Buffer *xml) {
    write_elements(&(BodWriter){xml, bod->dialect, SIZE_MAX}, bod->type->data_area + 1, (const char *)bod,
                   NULL);
}

void bod_write_fault(const Fault *fault, Dialect dialect, Buffer *xml) {
    for (const BodType *type = bod_catalogue; type->name; type++) {
        for (const Binding *binding = type->data_area; binding->name; binding++) {
            if (binding->tag == (int)fault->kind + 1) {
                write_group(&(BodWriter){xml, dialect, SIZE_MAX}, binding, (const char *)fault, NULL);
                return;
            }
        }
    }
}

Bod *bod_new(Arena *arena, const BodType *type, const char *sender) {
    Bod *bod = ARENA_NEW(arena, Bod);
    Uuid id = id_random();
    bod->type = type;
    bod->request.service = type->service;
    bod->header.logical_id.text = sender;
    bod->header.created.text = arena_text(arena, moment_format(moment_now()).text);
    bod->header.bod_id.text = arena_text(arena, id_format(&id).text);
    return bod;
}

void bod_write_marker(Arena *arena, const char *sender, Buffer *xml) {
    Bod *marker = bod_new(arena, bod_type_of_service(SERVICE_GET_BY_CIRID), sender);
    marker->request.cirid.text = "none";
    marker->request.options.given = true;
    bod_write_request(arena, marker, xml);
}

void bod_write_request(Arena *arena, Bod *bod, Buffer *xml) {
    bod->header.options = options_write(arena, &bod->request.options);
    bod_write(bod, SIZE_MAX, xml);
}
