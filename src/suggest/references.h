/* references.h: the properties that refer to other entries, as a JSON array of objects with IDInSource and
 * SourceID. */
#pragma once

#include <jansson.h>

#include "registry/model.h"

/* The first is the standard's, and its objects may also have a PercentLikelihood. */
#define POSSIBLE_PROPERTY "PossibleEquivalentEntryID"
#define REJECTED_PROPERTY "NotEquivalentEntryID"

/* Copies only its values. NULL is passed through. */
const Property *property_copy_values(Arena *arena, const Property *property);

/* One array of all its values' items, empty if there is no property. NULL if a value is anything else: that
 * is someone else's, and is left alone. */
json_t *references_parse(const Property *property);

/* NULL if it is of another source. */
const char *reference_id_in_source(const json_t *reference, const char *source);
json_t *reference_new(const char *id, const char *source);

bool references_contain(const json_t *references, const char *id, const char *source);

/* Removes those to an entry, or with no `id` to any of the source. Returns whether there were any. */
bool references_remove(json_t *references, const char *id, const char *source);

/* As onDuplicate="patch" takes it: an empty array removes the property. */
Property *references_to_property(Arena *arena, const char *property, const json_t *references);
