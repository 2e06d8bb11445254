/* json_writer.h: writes JSON from start to end, and takes care of its commas, quotes and nesting.
 *
 * Every value is written with a `name`. That is its name as a member of an object, and NULL anywhere else. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"

enum { JSON_MAX_DEPTH = 32 };

/* A zeroed writer is ready for use. Its owner frees `text`, and may take bytes out of it at any time to send
 * them, since the writer never reads them back. */
typedef struct {
    Buffer text;
    bool is_indented; /* for people to read: each value has a line of its own */

    /* Private. */
    bool needs_comma;
    int depth;
    char closers[JSON_MAX_DEPTH];
} JsonWriter;

void json_open_object(JsonWriter *json, const char *name);
void json_open_array(JsonWriter *json, const char *name);

/* Closes the innermost object or array that is open. */
void json_close(JsonWriter *json);

/* `text` must be valid UTF-8. NULL is written as null. */
void json_write_text(JsonWriter *json, const char *name, const char *text);

/* The same for any bytes, which are escaped as text_printable does. */
void json_write_printable(JsonWriter *json, const char *name, const char *text);

void json_write_integer(JsonWriter *json, const char *name, int64_t number);
void json_write_boolean(JsonWriter *json, const char *name, bool value);

/* `value` is JSON already, such as the digits of a number. NULL is written as null. */
void json_write_raw(JsonWriter *json, const char *name, const char *value);

/* Copies members or items that were gathered beforehand. `fragment` is the text of a writer that wrote them
 * with no object or array around them. It may be empty. */
void json_write_fragment(JsonWriter *json, const char *fragment);

/* Ends a line of newline-delimited JSON. Nothing may be open. */
void json_end_line(JsonWriter *json);
