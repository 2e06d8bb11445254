/* pointers.h: the properties that point at other entries, as a JSON array of objects with IDInSource and
 * SourceID. */
#pragma once

#include <jansson.h>

#include "registry/model.h"

#define POSSIBLE_PROPERTY                                                                                    \
    "PossibleEquivalentEntryID" /* the standard's; its objects may have PercentLikelihood */
#define REJECTED_PROPERTY "NotEquivalentEntryID"

/* Its values alone. NULL is passed through. */
const Property *pointers_copy(Arena *arena, const Property *property);

/* One array of all its values' items, empty if there is no property. NULL if a value is anything else: that
 * is someone else's, and is left alone. */
json_t *pointers_read(const Property *property);

/* NULL if it is of another source. */
const char *pointer_id(const json_t *pointer, const char *source);
json_t *pointer_new(const char *id, const char *source);

/* Removes those to an entry, or with no `id` to any of the source. Returns whether there were any. */
bool pointers_remove(json_t *pointers, const char *id, const char *source);

/* As onDuplicate="patch" takes it: an empty array removes the property. */
Property *pointers_write(Arena *arena, const char *property, const json_t *pointers);
