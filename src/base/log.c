#include "base/log.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/json_writer.h"
#include "base/text.h"

enum { LONGEST_MESSAGE = 1500, LONGEST_FIELD = 300 };

static const char *const level_names[] = {"debug", "info", "warning", "error"};
static LogLevel lowest_level = LOG_INFO;
static bool json;

void log_configure(LogLevel lowest, bool as_json) {
    lowest_level = lowest;
    json = as_json;
}

static bool log_is_on(LogLevel level) {
    return level >= lowest_level;
}

static const char *printable_field(Arena *arena, const char *value) {
    return text_printable(arena, bytes_of(value), LONGEST_FIELD);
}

static Buffer line_as_json(Arena *arena, LogLevel level, const char *message, const char *const *fields) {
    JsonWriter line = {0};
    json_open_object(&line, NULL);
    json_write_text(&line, "time", moment_format(moment_now()).text);
    json_write_text(&line, "level", level_names[level]);
    json_write_text(&line, "message", message);
    for (; fields && fields[0]; fields += 2)
        if (fields[1])
            json_write_text(&line, fields[0], printable_field(arena, fields[1]));
    json_close(&line);
    json_end_line(&line);
    return line.text;
}

static void add_text_field(Buffer *line, const char *name, const char *value) {
    buffer_printf(line, " %s=", name);
    if (value[0] == '\0' || strpbrk(value, " \"="))
        text_add_json(line, value);
    else
        buffer_add(line, value);
}

static Buffer line_as_text(Arena *arena, LogLevel level, const char *message, const char *const *fields) {
    Buffer line = {0};
    buffer_printf(&line, "%s %s: %s", moment_format(moment_now()).text, level_names[level], message);
    for (; fields && fields[0]; fields += 2)
        if (fields[1])
            add_text_field(&line, fields[0], printable_field(arena, fields[1]));
    buffer_add_char(&line, '\n');
    return line;
}

void log_event(LogLevel level, const char *const *fields, const char *format, ...) {
    if (!log_is_on(level))
        return;
    Arena arena = {0};
    va_list arguments;
    va_start(arguments, format);
    const char *message = arena_vprintf(&arena, format, arguments);
    va_end(arguments);
    message = text_printable(&arena, bytes_of(message), LONGEST_MESSAGE);

    Buffer line =
        json ? line_as_json(&arena, level, message, fields) : line_as_text(&arena, level, message, fields);
    fwrite(line.data, 1, line.length, stderr);
    buffer_free(&line);
    arena_free(&arena);
}
