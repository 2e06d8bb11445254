#include "registry/search_words.h"

static bool is_digit(char character) {
    return character >= '0' && character <= '9';
}

static bool is_small(char character) {
    return character >= 'a' && character <= 'z';
}

static bool is_capital(char character) {
    return character >= 'A' && character <= 'Z';
}

static bool is_letter(char character) {
    return is_small(character) || is_capital(character) || (unsigned char)character >= 0x80;
}

static bool is_case_boundary(char before, char after) {
    return is_small(before) && is_capital(after);
}

static const char *end_of_letters(const char *start, CamelCase camel_case) {
    const char *end = start + 1;
    while (is_letter(*end) && !(camel_case == SPLIT_CAMEL_CASE && is_case_boundary(end[-1], *end)))
        end++;
    return end;
}

Bytes search_word_next(const char **rest, CamelCase camel_case) {
    const char *start = *rest;
    while (*start && !is_digit(*start) && !is_letter(*start))
        start++;
    while (*start == '0' && is_digit(start[1]))
        start++;
    const char *end = start;
    if (is_letter(*start))
        end = end_of_letters(start, camel_case);
    else
        while (is_digit(*end))
            end++;
    *rest = end;
    return (Bytes){start, (size_t)(end - start)};
}

bool text_has_camel_case(const char *text) {
    for (; *text; text++)
        if (is_case_boundary(text[0], text[1]))
            return true;
    return false;
}
