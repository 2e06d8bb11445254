/* plan_rows.h: a command as flat tables, the form that the database's set-based services take.
 *
 * Whatever can be decided from the request alone is decided here: which mentions name the same object, and
 * what they add up to. Rows refer to each other by number, counted from 1 as SQL arrays are. */
#pragma once

#include "registry/request.h"

typedef struct {
    const char *registry;
    Category category; /* its `entries` mean nothing here */
} PlannedCategory;

typedef struct {
    const Entry *entry;
    FieldList *repeated_properties; /* IDs that the request gives this entry more than once */
    FieldList *cleared_fields;      /* these two are what a patch left empty, and are not in `entry` */
    Property *cleared_properties;
    uint32_t category; /* its row in Plan.categories */
    uint32_t first;    /* the first row with the same key, which may be this one */
    uint32_t group;    /* which Link it is a member of */
    bool only_named;   /* the request refers to it, and does not write it */
} PlannedEntry;

/* Registries and categories are distinct. Entries are too, unless the order of mentions decides the result:
 * CreateRegistry and Links keep a row per mention, and CreateEquivalentEntries two per item, the existing
 * entry and then the new one. */
typedef struct {
    const Request *request;
    Registry *registries;
    size_t registry_count;
    PlannedCategory *categories;
    size_t category_count;
    PlannedEntry *entries;
    size_t entry_count;
    bool supplies_cirids;
    bool makes_cirids; /* an entry that needs a CIRID gets plan_cirid's */
} Plan;
