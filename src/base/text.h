/* text.h: UTF-8 strings, and making a stranger's bytes safe to store or show. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/buffer.h"

#define UTF8_BOM "\xEF\xBB\xBF"

/* Whether this byte of UTF-8 is not the first of its character. */
static inline bool text_is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

/* Either may be NULL, which equals only NULL. */
bool text_equal(const char *a, const char *b);
bool text_starts_with(const char *text, const char *prefix);
const char *text_or(const char *text, const char *fallback);

/* Equal but for ASCII letter case, blanks, underscores and hyphens. */
bool text_equal_loosely(const char *a, const char *b);

/* Whether a NULL-terminated list holds `text`. */
bool text_is_listed(const char *const *list, const char *text);

/* XML's white space: blank, tab, line feed and carriage return. */
bool text_is_space(char character);
Bytes text_trim(Bytes text);

/* Trims `text` in place and turns each run of white space into one blank. Returns the new length. */
size_t text_collapse_spaces(char *text);

/* The length of the valid UTF-8 character that starts `text`, or 0. */
size_t text_decode_utf8(Bytes text, uint32_t *code_point);

/* Whether it is valid UTF-8 with no character that XML forbids. */
bool text_is_xml(const char *text);

/* The longest start of `text` that has at most `limit` bytes and splits no character. */
Bytes text_truncate(Bytes text, size_t limit);

/* Appends `text` as one line of valid UTF-8 that a terminal, XML and PostgreSQL all take as plain text.
 * Control characters and stray bytes become escapes such as \n and \x1b. */
void text_add_printable(Buffer *buffer, Bytes text);

/* The same as a string, shortened with "..." past `limit` bytes of input. */
char *text_printable(Arena *arena, Bytes text, size_t limit);

/* Appends valid UTF-8 as a quoted JSON string. */
void text_add_json(Buffer *buffer, const char *text);

/* Appends "name":"text" to a JSON object that is open, after a comma unless it is the first. NULL is null. */
void text_add_json_member(Buffer *object, const char *name, const char *text);

/* Moves a buffer's content into the arena, and frees the buffer. */
char *text_take_buffer(Arena *arena, Buffer *buffer);

char *text_of_number(Arena *arena, int64_t number);

void text_add_hex(Buffer *buffer, const void *bytes, size_t length);
bool text_parse_hex(const char *hex, void *bytes, size_t length);

void text_add_base64(Buffer *buffer, Bytes bytes);
bool text_parse_base64(Bytes base64, Buffer *bytes);

/* Reads a whole decimal number with no sign. */
bool text_parse_count(const char *text, int64_t *count);

/* Appends `text` converted from `encoding` to UTF-8. On a bad byte it returns false, having appended all
 * that came before it. */
bool text_convert_to_utf8(Buffer *buffer, Bytes text, const char *encoding);

/* The same, and leaves in `rest` what was not converted. */
bool text_convert_prefix_to_utf8(Buffer *buffer, Bytes *rest, const char *encoding);

/* For "did you mean": the number of single-character edits between two short strings, and the index of the
 * word in a NULL-terminated list that needs the fewest. */
size_t text_edit_distance(const char *a, const char *b);
size_t text_nearest(const char *const *list, const char *text);

/* Appends one UTF-16 unit as UTF-8. `*high` keeps the first of a pair for the next call, and starts as 0. A
 * NUL, or half a pair, is left out. */
void text_add_utf16(Buffer *buffer, uint32_t unit, uint32_t *high);
