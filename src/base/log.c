#include "base/log.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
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

static void add_field(Buffer *line, const char *name, const char *value) {
    buffer_printf(line, json ? ",\"%s\":" : " %s=", name);
    if (json || value[0] == '\0' || strpbrk(value, " \"="))
        text_add_json(line, value);
    else
        buffer_add(line, value);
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

    Buffer line = {0};
    MomentText now = moment_format(moment_now());
    if (json) {
        buffer_printf(&line, "{\"time\":\"%s\",\"level\":\"%s\"", now.text, level_names[level]);
        add_field(&line, "message", message);
    } else {
        buffer_printf(&line, "%s %s: %s", now.text, level_names[level], message);
    }
    for (; fields && fields[0]; fields += 2)
        if (fields[1])
            add_field(&line, fields[0], text_printable(&arena, bytes_of(fields[1]), LONGEST_FIELD));
    buffer_add(&line, json ? "}\n" : "\n");
    fwrite(line.data, 1, line.length, stderr);
    buffer_free(&line);
    arena_free(&arena);
}
