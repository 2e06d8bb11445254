/* properties.h: PPS's names and values. */
#pragma once

#include "gateway/pps/model.h"

/* The elements that an object can be. NULL-terminated. */
extern const char *const pps_primitives[];

PpsName pps_parse_name(Arena *arena, const char *written);

/* With the ID that this entry has the property under. */
FieldRef pps_aspect_in(const PpsName *name, const Entry *entry);

/* An element's name and values. `naming` is the attribute that has the name. */
bool pps_read_property(Arena *arena, const XmlNode *node, const char *naming, PpsProperty *property,
                       Error *error);

/* Those of the node's children that are a Property. */
bool pps_read_properties(Arena *arena, const XmlNode *node, PpsProperty **properties, Error *error);

/* Fails unless it can be written, and with `needs_value` has a value. */
bool pps_check_writable(const PpsProperty *property, bool needs_value, Error *error);

/* As field_ref_patch, and gives a property its data type and its mark. */
void pps_patch(Arena *arena, const PpsProperty *given, const Entry *entry, Entry *patch,
               PropertyValue *values);

/* The schemeName of its ID, or NULL. */
const char *pps_property_mark(const Property *property);

/* The index of a word in a NULL-terminated list, whatever its case; or that of the NULL. */
size_t pps_find_word(const char *const *words, const char *word);
