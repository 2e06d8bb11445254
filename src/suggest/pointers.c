#include "suggest/pointers.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"

const Property *pointers_copy(Arena *arena, const Property *property) {
    if (!property)
        return NULL;
    Property *copy = ARENA_NEW(arena, Property);
    PropertyValue **tail = &copy->values;
    for (const PropertyValue *value = property->values; value; value = value->next, tail = &(*tail)->next) {
        *tail = ARENA_NEW(arena, PropertyValue);
        (*tail)->value.text = arena_text(arena, value->value.text);
    }
    return copy;
}

json_t *pointers_read(const Property *property) {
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

const char *pointer_id(const json_t *pointer, const char *source) {
    return text_equal(json_string_value(json_object_get(pointer, "SourceID")), source)
               ? json_string_value(json_object_get(pointer, "IDInSource"))
               : NULL;
}

json_t *pointer_new(const char *id, const char *source) {
    return memory_require(json_pack("{ssss}", "IDInSource", id, "SourceID", source));
}

bool pointers_remove(json_t *pointers, const char *id, const char *source) {
    size_t count = json_array_size(pointers);
    for (size_t i = count; i-- > 0;) {
        const char *named = pointer_id(json_array_get(pointers, i), source);
        if (named && (!id || text_equal(id, named)))
            json_array_remove(pointers, i);
    }
    return json_array_size(pointers) < count;
}

Property *pointers_write(Arena *arena, const char *property, const json_t *pointers) {
    Property *written = ARENA_NEW(arena, Property);
    written->id.text = property;
    if (json_array_size(pointers) == 0)
        return written;
    char *text = memory_require(json_dumps(pointers, JSON_COMPACT));
    written->values = ARENA_NEW(arena, PropertyValue);
    written->values->value.text = arena_text(arena, text);
    free(text);
    return written;
}
