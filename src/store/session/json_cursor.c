#include "store/session/json_cursor.h"

#include <stdlib.h>

static char peek(const char **at) {
    while (**at == ' ' || **at == ',' || **at == ':')
        ++*at;
    return **at;
}

/* The cursor is at the opening quote. */
static Bytes take_string(const char **at) {
    const char *start = *at + 1;
    const char *end = start + strcspn(start, "\"\\");
    while (*end == '\\') {
        end += end[1] ? 2 : 1;
        end += strcspn(end, "\"\\");
    }
    *at = *end ? end + 1 : end;
    return (Bytes){start, (size_t)(end - start)};
}

void json_cursor_skip(const char **at) {
    int depth = 0;
    do {
        char first = peek(at);
        if (first == '"') {
            take_string(at);
        } else if (first == '[' || first == '{') {
            depth++;
            ++*at;
        } else if (first == ']' || first == '}') {
            depth--;
            ++*at;
        } else {
            *at += strcspn(*at, ",]}");
        }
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
    if (is_end)
        ++*at;
    return first && !is_end;
}

Bytes json_cursor_name(const char **at) {
    return json_cursor_next(at) ? take_string(at) : (Bytes){0};
}

/* PostgreSQL writes \u only for control characters. */
static void unescape(char *text) {
    enum { UNICODE_DIGITS = 4, HEXADECIMAL = 16 };
    static const char letters[] = "bfnrt";
    static const char meanings[] = "\b\f\n\r\t";
    char *to = text;
    for (const char *from = text; *from; from++, to++) {
        *to = *from;
        if (*from != '\\' || !from[1])
            continue;
        from++;
        const char *letter = strchr(letters, *from);
        if (letter) {
            *to = meanings[letter - letters];
        } else if (*from == 'u' && strnlen(from + 1, UNICODE_DIGITS) == UNICODE_DIGITS) {
            char low_digits[] = {from[3], from[4], '\0'};
            *to = (char)strtol(low_digits, NULL, HEXADECIMAL);
            from += UNICODE_DIGITS;
        } else {
            *to = *from;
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
