#include "bod/tree.h"

#include "base/text.h"
#include "registry/limits.h"

enum { MOST_NODES = 2000000 };

typedef struct {
    Arena *arena;
    XmlTree *tree;
    XmlNode *last[MAX_NESTING + 1]; /* at each depth: the element that is open, or its last child */
    Buffer text;
    size_t nodes;
} XmlTreeBuilder;

static void copy_attributes(XmlTreeBuilder *builder, const XmlName *given, XmlName **tail) {
    for (; given; given = given->next) {
        if (given->namespace)
            continue;
        *tail = ARENA_NEW(builder->arena, XmlName);
        (*tail)->name = arena_text(builder->arena, given->name);
        (*tail)->value = arena_text(builder->arena, given->value);
        tail = &(*tail)->next;
        builder->nodes++;
    }
}

static bool start(void *argument, const XmlElement *element, Error *error) {
    XmlTreeBuilder *builder = argument;
    XmlNode *node = ARENA_NEW(builder->arena, XmlNode);
    XmlNode **last = &builder->last[element->depth];
    *node =
        (XmlNode){.name = arena_text(builder->arena, element->tag.name), .text = "", .line = element->line};
    copy_attributes(builder, element->attributes, &node->attributes);
    if (element->depth == 0)
        *builder->tree = (XmlTree){node, arena_text(builder->arena, element->tag.namespace)};
    else if (last[0])
        last[0]->next = node;
    else
        last[-1]->children = node;
    last[0] = node;
    last[1] = NULL;
    buffer_truncate(&builder->text, 0);
    builder->nodes++;
    if (builder->nodes <= MOST_NODES)
        return true;
    return fail_with(error,
                     (ErrorParts){ERROR_USAGE, CODE_TOO_LARGE, .hint = "send them in several messages"},
                     "there are over %d elements and attributes", MOST_NODES);
}

static void end(void *argument, const XmlElement *element) {
    XmlTreeBuilder *builder = argument;
    XmlNode *node = builder->last[element->depth];
    if (!node->children && builder->text.length > 0)
        node->text = arena_text(builder->arena, builder->text.data);
}

static void add_text(void *builder, const char *text) {
    buffer_add(&((XmlTreeBuilder *)builder)->text, text);
}

bool xml_read_tree(Arena *arena, Bytes xml, XmlTree *tree, Error *error) {
    XmlTreeBuilder builder = {.arena = arena, .tree = tree};
    *tree = (XmlTree){0};
    bool was_read = xml_scan(xml, &(XmlHandler){start, end, add_text, &builder}, error);
    buffer_free(&builder.text);
    return was_read;
}

const char *xml_attribute(const XmlNode *node, const char *name) {
    const XmlName *attribute = node ? node->attributes : NULL;
    while (attribute && !text_equal(attribute->name, name))
        attribute = attribute->next;
    return attribute ? attribute->value : NULL;
}

const XmlNode *xml_child(const XmlNode *node, const char *name) {
    const XmlNode *child = node ? node->children : NULL;
    while (child && !text_equal(child->name, name))
        child = child->next;
    return child;
}

const char *xml_child_text(Arena *arena, const XmlNode *node, const char *name) {
    const XmlNode *child = xml_child(node, name);
    if (!child)
        return NULL;
    Bytes text = text_trim(bytes_of(child->text));
    return arena_copy(arena, text.data, text.length);
}

bool xml_fail(const XmlNode *node, ErrorCode code, Error *error, const char *format, ...) {
    Buffer why = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&why, format, arguments);
    va_end(arguments);
    Buffer place = {0};
    buffer_printf(&place, "line %d, %.100s", node->line, node->name);
    fail_with(error, (ErrorParts){ERROR_USAGE, code, .subject = place.data}, "%s", why.data);
    buffer_free(&place);
    buffer_free(&why);
    return false;
}

bool xml_check_children(const XmlNode *node, const char *const *allowed, Error *error) {
    for (const XmlNode *child = node->children; child; child = child->next)
        if (!text_is_listed(allowed, child->name))
            return xml_fail(child, CODE_INVALID, error, "%.100s has no such element; did you mean %s?",
                            node->name, allowed[text_nearest(allowed, child->name)]);
    return true;
}

bool xml_check_attributes(const XmlNode *node, const char *const *allowed, Error *error) {
    for (const XmlName *attribute = node->attributes; attribute; attribute = attribute->next)
        if (!text_is_listed(allowed, attribute->name))
            return xml_fail(node, CODE_INVALID, error, "it has no attribute \"%.100s\"; did you mean \"%s\"?",
                            attribute->name, allowed[text_nearest(allowed, attribute->name)]);
    return true;
}
