#include "base/json_writer.h"

#include <inttypes.h>

#include "base/invariant.h"
#include "base/text.h"

static void start_indented_line(JsonWriter *json) {
    buffer_printf(&json->text, "\n%*s", json->depth, "");
}

/* As text_add_json, but a line break is written as \n, which people know better than \u000a. */
static void add_readable_string(Buffer *text, const char *string) {
    buffer_add_char(text, '"');
    for (const char *at = string; *at; at++) {
        if (*at == '\n')
            buffer_add(text, "\\n");
        else if (*at == '"' || *at == '\\')
            buffer_printf(text, "\\%c", *at);
        else if ((unsigned char)*at < ' ')
            buffer_printf(text, "\\u%04x", (unsigned)*at);
        else
            buffer_add_char(text, *at);
    }
    buffer_add_char(text, '"');
}

/* Writes all that comes before a value. */
static void begin_value(JsonWriter *json, const char *name) {
    if (json->needs_comma)
        buffer_add_char(&json->text, ',');
    json->needs_comma = true;
    if (json->is_indented && json->depth > 0)
        start_indented_line(json);
    if (!name)
        return;
    text_add_json(&json->text, name);
    buffer_add_char(&json->text, ':');
    if (json->is_indented)
        buffer_add_char(&json->text, ' ');
}

static void open_container(JsonWriter *json, const char *name, char opener, char closer) {
    INVARIANT(json->depth < JSON_MAX_DEPTH);
    begin_value(json, name);
    buffer_add_char(&json->text, opener);
    json->closers[json->depth] = closer;
    json->depth++;
    json->needs_comma = false;
}

void json_open_object(JsonWriter *json, const char *name) {
    open_container(json, name, '{', '}');
}

void json_open_array(JsonWriter *json, const char *name) {
    open_container(json, name, '[', ']');
}

void json_close(JsonWriter *json) {
    INVARIANT(json->depth > 0);
    bool has_content = json->needs_comma;
    json->depth--;
    if (json->is_indented && has_content)
        start_indented_line(json);
    buffer_add_char(&json->text, json->closers[json->depth]);
    json->needs_comma = true;
}

void json_write_text(JsonWriter *json, const char *name, const char *text) {
    begin_value(json, name);
    if (!text)
        buffer_add(&json->text, "null");
    else if (json->is_indented)
        add_readable_string(&json->text, text);
    else
        text_add_json(&json->text, text);
}

void json_write_printable(JsonWriter *json, const char *name, const char *text) {
    Arena arena = {0};
    json_write_text(json, name, text ? text_printable(&arena, bytes_of(text), SIZE_MAX) : NULL);
    arena_free(&arena);
}

void json_write_integer(JsonWriter *json, const char *name, int64_t number) {
    begin_value(json, name);
    buffer_printf(&json->text, "%" PRId64, number);
}

void json_write_boolean(JsonWriter *json, const char *name, bool value) {
    json_write_raw(json, name, value ? "true" : "false");
}

void json_write_raw(JsonWriter *json, const char *name, const char *value) {
    begin_value(json, name);
    buffer_add(&json->text, text_or(value, "null"));
}

void json_write_fragment(JsonWriter *json, const char *fragment) {
    if (fragment[0])
        json_write_raw(json, NULL, fragment);
}

void json_end_line(JsonWriter *json) {
    INVARIANT(json->depth == 0);
    buffer_add_char(&json->text, '\n');
    json->needs_comma = false;
}
