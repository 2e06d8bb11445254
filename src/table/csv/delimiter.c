#include "table/csv/delimiter.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "base/text.h"

#define DECLARATION "sep="
#define NEVER_DELIMITERS "\"\r\n"

static const struct {
    char character;
    const char *name;
} named_delimiters[] = {{',', "comma"}, {';', "semicolon"}, {'\t', "tab"}, {'|', "bar"}};

const char *delimiter_name(Arena *arena, char delimiter) {
    for (size_t i = 0; i < COUNT_OF(named_delimiters); i++)
        if (named_delimiters[i].character == delimiter)
            return named_delimiters[i].name;
    return arena_printf(arena, "\"%c\"", delimiter);
}

static bool can_be_delimiter(char character) {
    return character != '\0' && isascii(character) && !strchr(NEVER_DELIMITERS, character);
}

char delimiter_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(named_delimiters); i++)
        if (text_equal(name, named_delimiters[i].name))
            return named_delimiters[i].character;
    if (text_equal(name, "\\t"))
        return '\t';
    if (strlen(name) == 1 && can_be_delimiter(name[0]))
        return name[0];
    return '\0';
}

char delimiter_declared_by(const char *line) {
    if (line[0] == '"')
        line++;
    if (strncasecmp(line, DECLARATION, strlen(DECLARATION)) != 0)
        return '\0';
    const char *declared = line + strlen(DECLARATION);
    if (!can_be_delimiter(declared[0]))
        return '\0';
    if (declared[1] != '\0' && !strchr(NEVER_DELIMITERS, declared[1]))
        return '\0';
    return declared[0];
}
