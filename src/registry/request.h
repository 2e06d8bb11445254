/* request.h: what a BOD asks for, apart from how it was written. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/clock.h"
#include "registry/extensions.h"
#include "registry/wildcard.h"

typedef enum {
    SERVICE_NONE, /* a reply BOD */
    SERVICE_CREATE_REGISTRY,
    SERVICE_CREATE_EQUIVALENTS,
    SERVICE_UPDATE_REGISTRY,
    SERVICE_UPDATE_CIRID,
    SERVICE_DELETE_REGISTRY,
    SERVICE_DELETE_CATEGORY,
    SERVICE_DELETE_ENTRIES,
    SERVICE_DELETE_PROPERTIES,
    SERVICE_LINK,
    SERVICE_UNDO,
    SERVICE_GET_REGISTRY,
    SERVICE_GET_EQUIVALENTS,
    SERVICE_GET_BY_CIRID,
    SERVICE_GET_ENTRIES,
    SERVICE_GET_HISTORY,
    SERVICE_GET_HIERARCHY,
    SERVICE_GET_COUNTS,
    SERVICE_COUNT,
} Service;

static inline bool service_is_query(Service service) {
    return service >= SERVICE_GET_REGISTRY;
}

static inline bool service_is_command(Service service) {
    return service != SERVICE_NONE && !service_is_query(service);
}

typedef enum { ON_DUPLICATE_FAULT, ON_DUPLICATE_SKIP, ON_DUPLICATE_UPDATE, ON_DUPLICATE_PATCH } OnDuplicate;

/* A point in the registry's past. */
typedef struct {
    enum { AS_OF_NOW, AS_OF_POSITION, AS_OF_TIME } kind;
    int64_t value; /* a journal position or a Moment */
} AsOf;

/* Reads a journal position or a time. */
bool as_of_parse(const char *text, AsOf *as_of);

/* Reads an xs:positiveInteger; one that no journal will reach is 0. */
int64_t position_from_field(Field number);

/* NULL for now. */
const char *as_of_format(Arena *arena, AsOf as_of);

/* The cirbus extension options. Zeroed, they give the standard's behaviour. */
typedef struct {
    bool given; /* the sender knows of the extensions, so the reply may use them */
    bool dry_run, partial, return_cirids, existing_only;
    OnDuplicate on_duplicate;
    AsOf unchanged_since; /* a position, if it is given */
    AsOf as_of;
    int64_t page_size;
    const char *after, *retry_key;
    WildcardSyntax wildcards;
} Options;

typedef struct EquivalentEntry {
    struct EquivalentEntry *next;
    Identifier existing;
    Entry entry;
} EquivalentEntry;

/* Each field is a pattern, but for `inactive`. */
typedef struct Filter {
    struct Filter *next;
    Field registry, category, category_source;
    Field id, source, cirid, owner, name, inactive;
    Field property, data_type;
} Filter;

/* Each service uses the few members that its noun has. */
typedef struct {
    Service service;
    Options options;
    Registry *registries;
    Field create_cirid;
    EquivalentEntry *equivalents;
    Identifier *identifiers;
    FieldList *old_cirids;
    Field cirid; /* the new one, or the one asked for */
    Filter *filters;
    FieldList *targets;
    Link *links; /* or, to unlink, `identifiers` */
    Field merge;
    CommandRange *undone;
    HistoryQuery history;
    EntryQuery entry_query;
    HierarchyQuery hierarchy;
    Field counted_registry;
} Request;
