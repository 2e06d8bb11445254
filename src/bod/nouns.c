/* nouns.c: the bindings of what CIR's nouns and faults are made of. */
#include "bod/binding.h"

static const Binding property_value[] = {
    VALUE(IN_NOUNS, "Key", PropertyValue, key, TYPE_VALUE_KEY),
    VALUE(IN_NOUNS, "Value", PropertyValue, value, TYPE_STRING),
    VALUE(IN_NOUNS, "UnitOfMeasure", PropertyValue, unit, TYPE_CODE),
    {0},
};

static const Binding property[] = {
    VALUE(IN_NOUNS, "ID", Property, id, TYPE_IDENTIFIER),
    GROUPS(IN_NOUNS, "PropertyValue", Property, values, PropertyValue, property_value),
    VALUE(IN_NOUNS, "DataType", Property, data_type, TYPE_CODE),
    {0},
};

const Binding entry_bindings[] = {
    VALUE(IN_NOUNS, "IDInSource", Entry, id, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "SourceID", Entry, source, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "CIRID", Entry, cirid, TYPE_CIRID),
    VALUE(IN_NOUNS, "SourceOwnerID", Entry, owner, TYPE_OPTIONAL_IDENTIFIER),
    VALUE(IN_NOUNS, "Tag", Entry, name, TYPE_LABEL),
    VALUES(IN_NOUNS, "Description", Entry, descriptions, TYPE_TEXT),
    VALUE(IN_NOUNS, "Inactive", Entry, inactive, TYPE_BOOLEAN),
    GROUPS(IN_NOUNS, "Property", Entry, properties, Property, property),
    {0},
};

const Binding category_bindings[] = {
    VALUE(IN_NOUNS, "ID", Category, id, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "CategorySourceID", Category, source, TYPE_IDENTIFIER),
    VALUES(IN_NOUNS, "Description", Category, descriptions, TYPE_TEXT),
    VALUE(IN_NOUNS, "ISO15926ReferenceURI", Category, reference_uri, TYPE_TOKEN),
    GROUPS(IN_NOUNS, "Entry", Category, entries, Entry, entry_bindings),
    {0},
};

const Binding registry_bindings[] = {
    VALUE(IN_NOUNS, "ID", Registry, id, TYPE_IDENTIFIER),
    VALUES(IN_NOUNS, "Description", Registry, descriptions, TYPE_TEXT),
    GROUPS(IN_NOUNS, "Category", Registry, categories, Category, category_bindings),
    {0},
};

#define KEY_PART(name, member) VALUE(IN_NOUNS, name, Identifier, member, TYPE_IDENTIFIER)
#define REGISTRY_KEY KEY_PART("RegistryID", registry)
#define CATEGORY_KEY                                                                                         \
    REGISTRY_KEY, KEY_PART("CategoryID", category), KEY_PART("CategorySourceID", category_source)
#define ENTRY_KEY CATEGORY_KEY, KEY_PART("EntryIDInSource", id), KEY_PART("EntrySourceID", source)

const Binding registry_identifier[] = {REGISTRY_KEY, {0}};
const Binding category_identifier[] = {CATEGORY_KEY, {0}};
const Binding entry_identifier[] = {ENTRY_KEY, {0}};
const Binding property_identifier[] = {ENTRY_KEY, KEY_PART("PropertyID", property), {0}};

const Binding equivalent_entry_bindings[] = {
    VALUE(IN_NOUNS, "ExistingIDInSource", EquivalentEntry, existing.id, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "ExistingSourceID", EquivalentEntry, existing.source, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "RegistryID", EquivalentEntry, existing.registry, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "CategoryID", EquivalentEntry, existing.category, TYPE_IDENTIFIER),
    VALUE(IN_NOUNS, "CategorySourceID", EquivalentEntry, existing.category_source, TYPE_IDENTIFIER),
    GROUP(IN_NOUNS, "Entry", offsetof(EquivalentEntry, entry), entry_bindings),
    {0},
};

static const Binding registry_filter[] = {VALUE(IN_NOUNS, "ID", Filter, registry, TYPE_KEY_PATTERN), {0}};

static const Binding category_filter[] = {
    VALUE(IN_NOUNS, "ID", Filter, category, TYPE_KEY_PATTERN),
    VALUE(IN_NOUNS, "CategorySourceID", Filter, category_source, TYPE_KEY_PATTERN),
    {0},
};

static const Binding entry_filter[] = {
    VALUE(IN_NOUNS, "IDInSource", Filter, id, TYPE_KEY_PATTERN),
    VALUE(IN_NOUNS, "SourceID", Filter, source, TYPE_KEY_PATTERN),
    VALUE(IN_NOUNS, "CIRID", Filter, cirid, TYPE_PATTERN),
    VALUE(IN_NOUNS, "SourceOwnerID", Filter, owner, TYPE_PATTERN),
    VALUE(IN_NOUNS, "Tag", Filter, name, TYPE_LABEL_PATTERN),
    VALUE(IN_NOUNS, "Inactive", Filter, inactive, TYPE_BOOLEAN),
    {0},
};

static const Binding property_filter[] = {
    VALUE(IN_NOUNS, "ID", Filter, property, TYPE_KEY_PATTERN),
    VALUE(IN_NOUNS, "DataType", Filter, data_type, TYPE_PATTERN),
    {0},
};

const Binding filter_bindings[] = {
    GROUP(IN_NOUNS, "RegistryFilter", 0, registry_filter),
    GROUP(IN_NOUNS, "CategoryFilter", 0, category_filter),
    GROUP(IN_NOUNS, "EntryFilter", 0, entry_filter),
    GROUP(IN_NOUNS, "PropertyFilter", 0, property_filter),
    {0},
};

#define FAULT_DESCRIPTION VALUE(IN_NOUNS, "Description", Fault, description, TYPE_TEXT)
#define FAULT_SUBJECT(name, identifier) GROUP(IN_NOUNS, name, offsetof(Fault, subject), identifier)

const Binding bare_fault[] = {FAULT_DESCRIPTION, {0}};
const Binding registry_fault[] = {
    FAULT_DESCRIPTION, FAULT_SUBJECT("RegistryIdentifier", registry_identifier), {0}};
const Binding category_fault[] = {
    FAULT_DESCRIPTION, FAULT_SUBJECT("CategoryIdentifier", category_identifier), {0}};
const Binding entry_fault[] = {FAULT_DESCRIPTION, FAULT_SUBJECT("EntryIdentifier", entry_identifier), {0}};
const Binding property_fault[] = {
    FAULT_DESCRIPTION, FAULT_SUBJECT("PropertyIdentifier", property_identifier), {0}};
