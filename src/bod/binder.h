/* binder.h: fills a Bod from a stream of elements, by its binding tables. Private to bod/. */
#pragma once

#include "bod/binding.h"
#include "registry/limits.h"

typedef struct {
    const char *name;
    const Binding *binding; /* NULL for an element that is passed over */
    char *object;           /* the struct that its children fill, or its own Field */
    void **tail;            /* where the list that its last child joined ends */
    size_t tail_offset;
} BinderFrame;

typedef struct {
    Arena *arena;
    Arena *noun_arena; /* takes the place of `arena` where the noun begins */
    Bod *bod;
    Binding root, root_children[3];
    BinderFrame frames[MAX_NESTING];
    int depth;
    size_t conditions; /* filters, patterns and tests so far */
} Binder;

/* Each adds to `*problem` what it finds wrong. The caller keeps within MAX_NESTING, and has set bod->type
 * before the root opens. */
void binder_open(Binder *binder, const char *namespace, const char *name, Problem **problem);
void binder_attribute(Binder *binder, const char *name, Bytes value, Problem **problem);
void binder_close(Binder *binder, Bytes text, Problem **problem);

/* The type of the innermost open element, if it holds a value that is kept. */
bool binder_in_value(const Binder *binder, ValueType *type);
