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
} IniReader;

static char *trimmed(char *text) {
    Bytes kept = text_trim(bytes_of(text));
    char *start = text + (kept.data - text);
    start[kept.length] = '\0';
    return start;
}

static char *supply_line(char *destination, int capacity, void *data) {
    IniReader *reader = data;
    if (!reader->rest || reader->stopped)
        return NULL;
    reader->line = trimmed(strsep(&reader->rest, "\n"));
    reader->line_number++;
    size_t length = strlen(reader->line);
    bool is_section = reader->line[0] == '[' && reader->line[length - 1] == ']';
    if (is_section) {
        Bytes name = text_trim((Bytes){reader->line + 1, length - 2});
        buffer_truncate(&reader->section, 0);
        buffer_append(&reader->section, name.data, name.length);
    }
    const char *shown = reader->line;
    if (reader->line[0] == '[')
        shown = is_section ? "[section]" : "[";
    snprintf(destination, (size_t)(capacity < SHOWN_TO_INIH ? capacity : SHOWN_TO_INIH), "%s", shown);
    return destination;
}

static int take_pair(void *data, const char *section, const char *key, const char *value) {
    (void)section;
    (void)value;
    IniReader *reader = data;
    const char *whole_value = trimmed(reader->line + strcspn(reader->line, "=:") + 1);
    reader->stopped =
        !reader->handler(reader->argument, buffer_text(&reader->section), key, whole_value, reader->error);
    return true;
}

static bool parse_content(const char *path, Buffer *content, IniHandler *handler, void *argument,
                          Error *error) {
    if (strlen(content->data) != content->length) {
        fail(error, ERROR_USAGE, "not UTF-8 text");
        error_add_hint(error, "save it as UTF-8");
        return error_add_context(error, "%s:1", path);
    }
    IniReader reader = {.rest = content->data, .handler = handler, .argument = argument, .error = error};
    if (text_starts_with(reader.rest, UTF8_BOM))
        reader.rest += strlen(UTF8_BOM);
    int bad_line = ini_parse_stream(supply_line, &reader, take_pair, &reader);
    buffer_free(&reader.section);
    if (bad_line != 0) {
        fail(error, ERROR_USAGE, "expected \"key = value\", a [section] or a # comment");
        return error_add_context(error, "%s:%d", path, bad_line);
    }
    if (reader.stopped) {
        error->kind = ERROR_USAGE;
        return error_add_context(error, "%s:%d", path, reader.line_number);
    }
    return true;
}

bool ini_file_read(const char *path, IniHandler *handler, void *argument, Error *error) {
    Buffer content = {0};
    bool is_valid =
        file_read(path, &content, error) && parse_content(path, &content, handler, argument, error);
    buffer_free(&content);
    return is_valid;
}
