#include "gateway/api/faults.h"

#include "base/text.h"
#include "base/wording.h"

void json_write_fault(JsonWriter *json, const char *kind, const char *description, const Identifier *subject,
                      int64_t line) {
    const Identifier nothing = {0};
    const Identifier *key = subject ? subject : &nothing;
    Arena arena = {0};
    json_open_object(json, NULL);
    json_write_text(json, "kind", kind);
    json_write_printable(json, "description",
                         wording_apply(&arena, &wording_of_flags, text_or(description, "")));
    json_write_text(json, "registry", key->registry.text);
    json_write_text(json, "category", key->category.text);
    json_write_text(json, "category_source", key->category_source.text);
    json_write_text(json, "source", key->source.text);
    json_write_text(json, "id", key->id.text);
    json_write_text(json, "property", key->property.text);
    json_write_raw(json, "line", line ? text_of_number(&arena, line) : NULL);
    json_close(json);
    arena_free(&arena);
}
