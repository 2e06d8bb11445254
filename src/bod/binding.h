/* binding.h: tables that say where each XML element lives in a Bod. The reader and the writer both follow
 * them, so a BOD is described once. They say nothing of what is valid: the schemas do that. */
#pragma once

#include <stddef.h>

#include "bod/bod.h"
#include "bod/value.h"

typedef enum {
    BIND_ATTRIBUTE, /* a Field, from an attribute of the enclosing element */
    BIND_VALUE,     /* a Field */
    BIND_VALUES,    /* a FieldList */
    BIND_GROUP,     /* an element whose children are members of a struct at `offset`; left out when empty */
    BIND_GROUPS,    /* a list of structs of `size` bytes */
} BindingForm;

/* A table lists attributes first and elements in schema order, and ends in a row with no name. */
typedef struct Binding {
    const char *name;
    Vocabulary vocabulary;
    BindingForm form;
    size_t offset;
    ValueType type;
    const struct Binding *children;
    size_t size;
    /* In a table's last row: adds what is wrong with the group as a whole, once it has been read. */
    void (*check)(Arena *arena, const Bod *bod, const void *object, Problem **problem);
    bool is_condition; /* counts towards MAX_FILTERS */
    bool always;       /* the group is written even when empty */
    /* Several rows may share one list, whose items then start like a TaggedItem and hold `tag` - 1. */
    int tag;
} Binding;

typedef struct TaggedItem {
    struct TaggedItem *next;
    int kind;
} TaggedItem;

#define ATTRIBUTE(name_, Struct, member, type_)                                                              \
    { .name = (name_), .form = BIND_ATTRIBUTE, .offset = offsetof(Struct, member), .type = (type_) }
#define VALUE(in, name_, Struct, member, type_)                                                              \
    {                                                                                                        \
        .name = (name_), .vocabulary = (in), .form = BIND_VALUE, .offset = offsetof(Struct, member),         \
        .type = (type_)                                                                                      \
    }
#define VALUES(in, name_, Struct, member, type_)                                                             \
    {                                                                                                        \
        .name = (name_), .vocabulary = (in), .form = BIND_VALUES, .offset = offsetof(Struct, member),        \
        .type = (type_)                                                                                      \
    }
#define GROUP(in, name_, offset_, children_)                                                                 \
    { .name = (name_), .vocabulary = (in), .form = BIND_GROUP, .offset = (offset_), .children = (children_) }
#define REQUIRED_GROUP(in, name_, offset_, children_)                                                        \
    {                                                                                                        \
        .name = (name_), .vocabulary = (in), .form = BIND_GROUP, .offset = (offset_),                        \
        .children = (children_), .always = true                                                              \
    }
#define TAGGED_GROUPS(in, name_, Struct, member, Item, children_, kind)                                      \
    {                                                                                                        \
        .name = (name_), .vocabulary = (in), .form = BIND_GROUPS, .offset = offsetof(Struct, member),        \
        .children = (children_), .size = sizeof(Item), .tag = (kind) + 1                                     \
    }
#define GROUPS(in, name_, Struct, member, Item, children_)                                                   \
    TAGGED_GROUPS(in, name_, Struct, member, Item, children_, -1)

#define CONDITIONS(in, name_, Struct, member, Item, children_, kind)                                         \
    {                                                                                                        \
        .name = (name_), .vocabulary = (in), .form = BIND_GROUPS, .offset = offsetof(Struct, member),        \
        .children = (children_), .size = sizeof(Item), .tag = (kind) + 1, .is_condition = true               \
    }

/* A table may end in this instead of an empty row. */
#define CHECKED_BY(function)                                                                                 \
    { .check = (function) }

/* The element's name in a dialect: only an entry's label differs. */
static inline const char *binding_name(const Binding *binding, Dialect dialect) {
    return value_is_label(binding->type) && dialect != DIALECT_RC4 ? "Name" : binding->name;
}

/* envelope.c; `header_bindings` bind a Header, and the verbs a Bod. */
extern const Binding header_bindings[], process_verb[], change_verb[], plain_verb[], reply_verb[],
    confirmed_bod[];

/* nouns.c; these bind the structs they are named for. */
extern const Binding registry_bindings[], category_bindings[], entry_bindings[], equivalent_entry_bindings[],
    filter_bindings[];
extern const Binding registry_identifier[], category_identifier[], entry_identifier[], property_identifier[];
extern const Binding bare_fault[], registry_fault[], category_fault[], entry_fault[], property_fault[];

/* extensions.c; the nouns of our own BODs. */
extern const Binding history_query[], history_found[], entry_query[], entries_found[], hierarchy_query[],
    hierarchy_found[], counts_query[], counts_found[], notification_bindings[], update_links[],
    link_conflict_fault[], change_bindings[], undo_bindings[], changed_since_fault[];
