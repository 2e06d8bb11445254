/* hierarchy.h: walking the hierarchies of all the registries and sources that a person may mean. */
#pragma once

#include "client/read/lookup.h"
#include "client/rows/rows.h"

typedef struct {
    Identifier subject; /* the parts that are given */
    int64_t depth;      /* 0 for all */
    bool up;            /* the path from a root down to the subject */
    bool children;      /* the level below the subject alone; with no ID, the roots */
    const char *path;   /* A/B/C, in place of an ID */
    AsOf as_of;
} HierarchyScope;

/* `home` has the hierarchy's registry and source. After its last node the handler is called with NULL. */
typedef void NodeHandler(void *argument, const Identifier *home, const Node *node);

bool hierarchy_check_scope(const HierarchyScope *scope, Error *error);

bool hierarchy_walk(Client *client, Arena *arena, const HierarchyScope *scope, NodeHandler *handler,
                    void *argument, Error *error);

/* The same for up to `size` nodes. `*mark` is NULL for the first page; it becomes the next one's, or NULL. */
bool hierarchy_page(Client *client, Arena *arena, const HierarchyScope *scope, int64_t size,
                    const char **mark, NodeHandler *handler, void *argument, Error *error);

/* "" if there are none. */
const char *anomalies_list_by_kind(Arena *arena, const Anomaly *anomalies);

extern const Column node_columns[];
Cells node_row(Arena *arena, const Identifier *home, const Node *node);
