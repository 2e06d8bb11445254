#include "store/session/json_cursor.h"

#include <stdlib.h>

static char peek(const char **at) {
    while (**at == ' ' || **at == ',' || **at == ':')
        ++*at;
    return **at;
}

/* The cursor is at the opening quote. */
static Bytes take_string(const char **at) {
    const char *start = *at + 1, *end = start;
    while (*(end += strcspn(end, "\"\\")) == '\\')
        end += end[1] ? 2 : 1;
    *at = end + (*end != '\0');
    return (Bytes){start, (size_t)(end - start)};
}

void json_cursor_skip(const char **at) {
    int depth = 0;
    do {
        char first = peek(at);
        depth += (first == '[' || first == '{') - (first == ']' || first == '}');
        if (first == '"')
            take_string(at);
        else if (first)
            *at += strchr("[]{}", first) ? 1 : strcspn(*at, ",]}");
    } while (depth > 0 && **at);
}

bool json_cursor_enter(const char **at, char bracket) {
    bool is_there = peek(at) == bracket;
    if (is_there)
        ++*at;
    else
        json_cursor_skip(at);
    return is_there;
}

bool json_cursor_next(const char **at) {
    char first = peek(at);
    bool is_end = first == ']' || first == '}';
    *at += is_end;
    return first && !is_end;
}

Bytes json_cursor_name(const char **at) {
    return json_cursor_next(at) ? take_string(at) : (Bytes){0};
}

/* PostgreSQL writes \u only for control characters. */
static void unescape(char *text) {
    static const char letters[] = "bfnrt", meanings[] = "\b\f\n\r\t";
    char *to = text;
    for (const char *from = text; *from; from++, to++) {
        *to = *from;
        if (*from != '\\' || !from[1])
            continue;
        const char *letter = strchr(letters, *++from);
        *to = *(letter ? &meanings[letter - letters] : from);
        if (*from == 'u' && strnlen(from, 5) == 5) {
            *to = (char)strtol((char[]){from[3], from[4], '\0'}, NULL, 16);
            from += 4;
        }
    }
    *to = '\0';
}

char *json_cursor_text(const char **at, Arena *arena) {
    if (peek(at) != '"') {
        json_cursor_skip(at);
        return NULL;
    }
    Bytes raw = take_string(at);
    char *text = arena_copy(arena, raw.data, raw.length);
    unescape(strchrnul(text, '\\'));
    return text;
}
