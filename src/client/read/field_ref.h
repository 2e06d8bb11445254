/* field_ref.h: a reference to one of an entry's fields or properties, or to its identifier in another system.
 * It is for protocols that see an object as a set of named values. */
#pragma once

#include "client/read/lookup.h"

/* Exactly one is given. */
typedef struct {
    const char *field; /* IDInSource, SourceID, CIRID, SourceOwnerID, Name, Description or Inactive */
    const char *property;
    const char *system; /* what that source calls the same thing */
} FieldRef;

typedef struct {
    const Entry *entry;
    const EntrySummary *partners; /* the entries that have its CIRID, if they were asked for */
} Object;

bool field_ref_is_writable(const FieldRef *ref);

/* The operand for another system's identifier is a placeholder that no BOD allows. objects_request replaces
 * the tests that have one, and operand_system returns its system, or NULL for any other operand. */
Operand field_ref_operand(const FieldRef *ref);
const char *operand_system(const Operand *operand);

/* Returns a new list, which the caller may change. */
PropertyValue *field_ref_values(Arena *arena, const FieldRef *ref, const Object *object);

/* The same as it would be after `patch`. */
PropertyValue *field_ref_patched_values(Arena *arena, const FieldRef *ref, const Entry *entry,
                                        const Entry *patch);

/* Makes `patch`, as onDuplicate="patch" takes it, give a writable field or property these values, or with
 * none clear it. Returns the patch's property, if it is one, which has the rest from the entry's own. */
Property *field_ref_patch(Arena *arena, const FieldRef *ref, const Entry *entry, Entry *patch,
                          PropertyValue *values);

/* A copy of `values`, each with the key, and unless it has its own the unit, of the old one in its place. */
PropertyValue *property_values_replacing(Arena *arena, const PropertyValue *values, const PropertyValue *old);

/* Appends one, and returns the new tail. */
PropertyValue **property_values_append(Arena *arena, PropertyValue **tail, PropertyValue value);
