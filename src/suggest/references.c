#include "suggest/references.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

const Property *property_copy_values(Arena *arena, const Property *property) {
    if (!property)
        return NULL;
    Property *copy = ARENA_NEW(arena, Property);
    PropertyValue **tail = &copy->values;
    for (const PropertyValue *value = property->values; value; value = value->next) {
        *tail = ARENA_NEW(arena, PropertyValue);
        (*tail)->value.text = arena_text(arena, value->value.text);
        tail = &(*tail)->next;
    }
    return copy;
}

json_t *references_parse(const Property *property) {
    json_t *all = memory_require(json_array());
    for (const PropertyValue *value = property ? property->values : NULL; value && all; value = value->next) {
        json_t *some = json_loads(text_or(value->value.text, "[]"), 0, NULL);
        if (json_array_extend(all, some) != 0) {
            json_decref(all);
            all = NULL;
        }
        json_decref(some);
    }
    return all;
}

const char *reference_id_in_source(const json_t *reference, const char *source) {
    if (!text_equal(json_string_value(json_object_get(reference, "SourceID")), source))
        return NULL;
    return json_string_value(json_object_get(reference, "IDInSource"));
}

json_t *reference_new(const char *id, const char *source) {
    return memory_require(json_pack("{ssss}", "IDInSource", id, "SourceID", source));
}

bool references_contain(const json_t *references, const char *id, const char *source) {
    for (size_t i = 0; i < json_array_size(references); i++)
        if (text_equal(reference_id_in_source(json_array_get(references, i), source), id))
            return true;
    return false;
}

bool references_remove(json_t *references, const char *id, const char *source) {
    size_t count = json_array_size(references);
    for (size_t i = count; i-- > 0;) {
        const char *named = reference_id_in_source(json_array_get(references, i), source);
        if (named && (!id || text_equal(id, named)))
            json_array_remove(references, i);
    }
    return json_array_size(references) < count;
}

Property *references_to_property(Arena *arena, const char *property, const json_t *references) {
    Property *written = ARENA_NEW(arena, Property);
    written->id.text = property;
    if (json_array_size(references) == 0)
        return written;
    char *text = memory_require(json_dumps(references, JSON_COMPACT));
    written->values = ARENA_NEW(arena, PropertyValue);
    written->values->value.text = arena_text(arena, text);
    free(text);
    return written;
}
