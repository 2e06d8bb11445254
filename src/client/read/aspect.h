/* aspect.h: one named thing about an entry, for protocols that see an object as a set of named values. */
#pragma once

#include "client/read/lookup.h"

/* Exactly one is given. */
typedef struct {
    const char *field; /* IDInSource, SourceID, CIRID, SourceOwnerID, Name, Description or Inactive */
    const char *property;
    const char *system; /* what that source calls the same thing */
} Aspect;

typedef struct {
    const Entry *entry;
    const Located *partners; /* the entries that have its CIRID, if they were asked for */
} Object;

bool aspect_is_writable(const Aspect *aspect);

/* That of a system is a stand-in, which no BOD has: objects_request replaces the tests that have one. */
Operand aspect_operand(const Aspect *aspect);
const char *operand_system(const Operand *operand);

/* A list of its own, which the caller may change. */
PropertyValue *aspect_values(Arena *arena, const Aspect *aspect, const Object *object);

/* The same as it would be after `patch`. */
PropertyValue *aspect_patched_values(Arena *arena, const Aspect *aspect, const Entry *entry,
                                     const Entry *patch);

/* Makes `patch`, as onDuplicate="patch" takes it, give a writable aspect these values, or with none clear it.
 * Returns the patch's property, if it is one, which has the rest from the entry's own. */
Property *aspect_patch(Arena *arena, const Aspect *aspect, const Entry *entry, Entry *patch,
                       PropertyValue *values);

/* A copy of `values`, each with the key, and unless it has its own the unit, of the old one in its place. */
PropertyValue *values_in_place_of(Arena *arena, const PropertyValue *values, const PropertyValue *old);

/* Appends one, and returns the new tail. */
PropertyValue **values_add(Arena *arena, PropertyValue **tail, PropertyValue value);
