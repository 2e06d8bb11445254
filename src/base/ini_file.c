#include "base/ini_file.h"

#include <ini.h>
#include <string.h>

#include "base/file.h"
#include "base/text.h"

/* inih cuts a longer section name short without a word, and treats the rest of a long line as another. So it
 * is given only the start of each line, which tells section from key from comment, and the long parts are
 * taken from the line itself. */
enum { SHOWN_TO_INIH = 150 };

typedef struct {
    char *rest;
    char *line; /* trimmed */
    int line_number;
    Buffer section;
    IniHandler *handler;
    void *argument;
    Error *error;
    bool stopped;
} Reading;

static char *trimmed(char *text) {
    Bytes kept = text_trim(bytes_of(text));
    char *start = text + (kept.data - text);
    start[kept.length] = '\0';
    return start;
}

static char *supply_line(char *destination, int capacity, void *data) {
    Reading *reading = data;
    if (!reading->rest || reading->stopped)
        return NULL;
    reading->line = trimmed(strsep(&reading->rest, "\n"));
    reading->line_number++;
    size_t length = strlen(reading->line);
    bool is_section = reading->line[0] == '[' && reading->line[length - 1] == ']';
    if (is_section) {
        Bytes name = text_trim((Bytes){reading->line + 1, length - 2});
        buffer_truncate(&reading->section, 0);
        buffer_append(&reading->section, name.data, name.length);
    }
    const char *shown = is_section ? "[section]" : reading->line[0] == '[' ? "[" : reading->line;
    snprintf(destination, (size_t)(capacity < SHOWN_TO_INIH ? capacity : SHOWN_TO_INIH), "%s", shown);
    return destination;
}

static int take_pair(void *data, const char *section, const char *key, const char *value) {
    (void)section, (void)value;
    Reading *reading = data;
    const char *whole_value = trimmed(reading->line + strcspn(reading->line, "=:") + 1);
    reading->stopped = !reading->handler(reading->argument, buffer_text(&reading->section), key, whole_value,
                                         reading->error);
    return true;
}

bool ini_file_read(const char *path, IniHandler *handler, void *argument, Error *error) {
    Buffer content = {0};
    bool valid = file_read(path, &content, error);
    if (valid && strlen(content.data) != content.length)
        valid = fail(error, ERROR_USAGE, "%s:1: not UTF-8 text; save it as UTF-8", path);
    if (valid) {
        Reading reading = {.rest = content.data + (text_starts_with(content.data, "\xEF\xBB\xBF") ? 3 : 0),
                           .handler = handler,
                           .argument = argument,
                           .error = error};
        int bad_line = ini_parse_stream(supply_line, &reading, take_pair, &reading);
        if (bad_line != 0)
            valid = fail(error, ERROR_USAGE, "%s:%d: expected \"key = value\", a [section] or a # comment",
                         path, bad_line);
        else if (reading.stopped)
            valid = fail(error, ERROR_USAGE, "%s:%d: %s", path, reading.line_number, error_text(error).text);
        buffer_free(&reading.section);
    }
    buffer_free(&content);
    return valid;
}
