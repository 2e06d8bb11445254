#include "bod/binder.h"

#include <string.h>

#include "base/text.h"
#include "bod/options.h"

enum { NOUN_DEPTH = 2 }; /* below the root and the DataArea */

static bool is_value(const Binding *binding) {
    return binding && (binding->form == BIND_VALUE || binding->form == BIND_VALUES);
}

static BinderFrame *top_frame(Binder *binder) {
    return &binder->frames[binder->depth - 1];
}

bool binder_in_value(const Binder *binder, ValueType *type) {
    const Binding *binding = binder->depth > 0 ? binder->frames[binder->depth - 1].binding : NULL;
    *type = binding ? binding->type : TYPE_STRING;
    return is_value(binding);
}

static BinderFrame root_frame(Binder *binder, const char *name) {
    const BodType *type = binder->bod->type;
    binder->root_children[0] =
        (Binding)GROUP(IN_OAGIS, "ApplicationArea", offsetof(Bod, header), header_bindings);
    if (type)
        binder->root_children[1] = (Binding)GROUP(type->vocabulary, "DataArea", 0, type->data_area);
    binder->root = (Binding)GROUP(IN_BODS, name, 0, binder->root_children);
    return (BinderFrame){.name = name, .binding = &binder->root, .object = (char *)binder->bod};
}

static bool is_user_area(const BinderFrame *frame) {
    return frame->binding->vocabulary == IN_OAGIS && strcmp(frame->name, "UserArea") == 0;
}

static const Binding *find_child(const Binder *binder, const BinderFrame *parent, const char *name,
                                 bool is_attribute) {
    for (const Binding *child = parent->binding->children; child && child->name; child++) {
        const char *child_name = binding_name(child, binder->bod->dialect);
        if (child_name[0] == name[0] && (child->form == BIND_ATTRIBUTE) == is_attribute &&
            strcmp(child_name, name) == 0)
            return child;
    }
    return NULL;
}

/* No schema looks into a UserArea, so here the namespace has to be checked, and a misspelling caught. */
static const Binding *find_in_user_area(Binder *binder, const char *namespace, const char *name,
                                        Problem **problem) {
    const Bod *bod = binder->bod;
    if (!bod->type || !text_equal(namespace, vocabulary_namespace(IN_CIRBUS, bod->dialect)))
        return NULL;
    if (bod->type->verb == VERB_REPLY || (strcmp(name, "Options") == 0 && !bod->header.options.text))
        return find_child(binder, top_frame(binder), name, false);
    problem_add(binder->arena, problem, REASON_INVALID_VALUE,
                "%s: of the namespace %s, a request's UserArea takes one Options and nothing else", name,
                namespace);
    return NULL;
}

static void *append_item(Binder *binder, BinderFrame *parent, const Binding *binding, size_t size) {
    if (!parent->tail || parent->tail_offset != binding->offset)
        parent->tail = (void **)(parent->object + binding->offset);
    TaggedItem *item = arena_alloc(binder->arena, size);
    if (binding->tag)
        item->kind = binding->tag - 1;
    memcpy(parent->tail, &item, sizeof(void *));
    parent->tail = (void **)item;
    parent->tail_offset = binding->offset;
    return item;
}

static char *object_for(Binder *binder, BinderFrame *parent, const Binding *binding) {
    if (binding->form == BIND_GROUPS)
        return append_item(binder, parent, binding, binding->size);
    if (binding->form == BIND_VALUES)
        return (char *)&((FieldList *)append_item(binder, parent, binding, sizeof(FieldList)))->field;
    if (binding->form == BIND_VALUE)
        *(Field *)(parent->object + binding->offset) = (Field){0};
    return parent->object + binding->offset;
}

static void count_condition(Binder *binder, const Binding *binding, Problem **problem) {
    bool is_condition =
        binding->is_condition || (binding->form == BIND_VALUES && binding->type == TYPE_KEY_PATTERN);
    if (!is_condition)
        return;
    binder->conditions++;
    if (binder->conditions == MAX_FILTERS + 1)
        problem_add(binder->arena, problem, REASON_LIMIT_EXCEEDED, "%s: over the limit of %d in one Get",
                    binding->name, MAX_FILTERS);
}

static BinderFrame child_frame(Binder *binder, const char *namespace, const char *name, Problem **problem) {
    BinderFrame frame = {.name = name};
    BinderFrame *parent = top_frame(binder);
    if (!parent->binding)
        return frame;
    frame.binding = is_user_area(parent) ? find_in_user_area(binder, namespace, name, problem)
                                         : find_child(binder, parent, name, false);
    if (!frame.binding)
        return frame;
    if (binder->depth == NOUN_DEPTH && frame.binding->vocabulary != IN_OAGIS)
        binder->arena = binder->noun_arena;
    frame.object = object_for(binder, parent, frame.binding);
    count_condition(binder, frame.binding, problem);
    return frame;
}

void binder_open(Binder *binder, const char *namespace, const char *name, Problem **problem) {
    BinderFrame frame =
        binder->depth == 0 ? root_frame(binder, name) : child_frame(binder, namespace, name, problem);
    binder->frames[binder->depth++] = frame;
}

void binder_attribute(Binder *binder, const char *name, Bytes value, Problem **problem) {
    const BinderFrame *frame = top_frame(binder);
    if (!frame->binding)
        return;
    if (is_value(frame->binding)) {
        field_add_attribute(binder->arena, (Field *)frame->object, arena_text(binder->arena, name),
                            arena_copy(binder->arena, value.data, value.length));
        return;
    }
    const Binding *binding = find_child(binder, frame, name, true);
    if (binding)
        ((Field *)(frame->object + binding->offset))->text =
            value_read(binder->arena, binder->bod, binding->type, name, value, problem);
}

/* Checks may rely on the schema, so they wait for a document that has been valid so far. */
static void check_group(Binder *binder, const BinderFrame *frame, Problem **problem) {
    if (!frame->binding || binder->bod->problems || binder->bod->type == NULL ||
        binder->bod->type->vocabulary != IN_CIRBUS)
        return;
    const Binding *last = frame->binding->children;
    while (last->name)
        last++;
    if (last->check)
        last->check(binder->arena, binder->bod, frame->object, problem);
}

void binder_close(Binder *binder, Bytes text, Problem **problem) {
    const BinderFrame *frame = &binder->frames[--binder->depth];
    if (!is_value(frame->binding)) {
        check_group(binder, frame, problem);
        return;
    }
    Field *field = (Field *)frame->object;
    field->text = value_read(binder->arena, binder->bod, frame->binding->type, frame->name, text, problem);
    if (field == &binder->bod->header.options)
        options_read(binder->arena, binder->bod, field->attributes, problem);
}
