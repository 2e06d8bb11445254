/* details.h: descriptions, properties and attributes to and from the JSON that the tables keep them in, which
 * the first migration describes. Private to store/. */
#pragma once

#include <jansson.h>

#include "base/arena.h"
#include "registry/model.h"
#include "store/session/params.h"
#include "store/session/rows.h"

/* Each adds one jsonb value. */
void params_descriptions(Params *params, const FieldList *descriptions);
void params_properties(Params *params, const Property *properties);
void params_registry_attributes(Params *params, const Registry *registry);
void params_category_attributes(Params *params, const Category *category);
void params_entry_attributes(Params *params, const Entry *entry);

/* Each takes the JSON array [descriptions, attributes, properties], or NULL if there is none of them. */
void details_read_registry(Arena *arena, const char *json, Registry *registry);
void details_read_category(Arena *arena, const char *json, Category *category);
/* The column properties alone, or NULL. */
Property *details_read_properties(Arena *arena, const char *json);
/* Reads the columns cirid, owner, name and inactive as texts, and then that array. */
Entry *details_read_entry_columns(Arena *arena, Row *row, const char *id, const char *source);
/* The same from a JSON array of those five; NULL for anything else. */
Entry *details_read_entry_array(Arena *arena, const json_t *array, const Identifier *key);

/* A copy of a JSON string; NULL for anything else. */
const char *details_copy_string(Arena *arena, const json_t *string);
