/* model.h: what a registry holds. Everything lives in the arena of the message it came with. Lists are
 * linked through a first member named `next`, and keep the order they were given in. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

#define PARENT_PROPERTY "ParentEntityID"

/* A UN/CEFACT attribute, such as schemeID or languageID. */
typedef struct Attribute {
    struct Attribute *next;
    const char *name;
    const char *value;
} Attribute;

/* One element's value. A boolean is "true" or "false", and a CIRID is in lower case. */
typedef struct {
    const char *text; /* NULL when the element is absent */
    Attribute *attributes;
} Field;

typedef struct FieldList {
    struct FieldList *next;
    Field field;
} FieldList;

typedef struct PropertyValue {
    struct PropertyValue *next;
    Field key, value, unit;
} PropertyValue;

typedef struct Property {
    struct Property *next;
    Field id, data_type;
    PropertyValue *values;
} Property;

typedef struct Entry {
    struct Entry *next;
    Field id, source, cirid, owner, name, inactive;
    FieldList *descriptions;
    Property *properties;
} Entry;

typedef struct Category {
    struct Category *next;
    Field id, source, reference_uri;
    FieldList *descriptions;
    Entry *entries;
} Category;

typedef struct Registry {
    struct Registry *next;
    Field id;
    FieldList *descriptions;
    Category *categories;
} Registry;

/* The key of a registry, category, entry or property: the fields past its depth are absent. */
typedef struct Identifier {
    struct Identifier *next;
    Field registry, category, category_source, id, source, property;
} Identifier;

/* A category's three names joined by tabs, which no identifier holds: one text that sorts as the three do. */
char *identifier_path(Arena *arena, const Identifier *key);

bool identifier_equal(const Identifier *a, const Identifier *b);

/* Whether the key has those parts of `within` that are given. */
bool identifier_covers(const Identifier *within, const Identifier *key);

/* Copies the texts of an entry's key, and not their attributes. */
Identifier identifier_copy(Arena *arena, const Identifier *key);

/* Puts an entry in front of all that a list of registries holds, in the category of `home`. */
void registries_prepend(Arena *arena, Registry **registries, const Identifier *home, Entry *entry);

/* NULL if the entry has no property with that ID. */
const Property *entry_property(const Entry *entry, const char *id);

/* The entry's key. It shares their texts, but not their attributes. */
Identifier identifier_of_entry(const Registry *registry, const Category *category, const Entry *entry);

/* Whether it names its registry, its category and that category's source. */
bool identifier_has_category(const Identifier *key);

/* Gives it those three from `home`. */
void identifier_set_category(Identifier *key, const Identifier *home);

bool entry_is_retired(const Entry *entry);

/* As in: entry "P-101" (source "DCS") in category ... */
char *identifier_describe(Arena *arena, const Identifier *key);

/* Adds one after the others. Neither text is copied. */
void field_add_attribute(Arena *arena, Field *field, const char *name, const char *value);
