#include "registry/wildcard.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* One character, or any, and how often it may come. */
typedef struct {
    Bytes character; /* absent for any */
    bool optional, endless;
} Piece;

typedef struct {
    Buffer prefix, regex;
    bool exact;      /* nothing but literal characters so far */
    const char *any; /* how the regex says "any character" */
} Builder;

static Bytes take_character(const char **at) {
    uint32_t code_point;
    size_t length = text_decode((Bytes){*at, strnlen(*at, 4)}, &code_point);
    Bytes character = {*at, length ? length : 1};
    *at += character.length;
    return character;
}

static void add_piece(Builder *builder, Piece piece) {
    if (builder->exact && piece.character.data && !piece.optional)
        buffer_append(&builder->prefix, piece.character.data, piece.character.length);
    builder->exact = builder->exact && piece.character.data && !piece.optional && !piece.endless;

    if (!piece.character.data) {
        buffer_add(&builder->regex, builder->any);
    } else {
        if (ispunct((unsigned char)piece.character.data[0]))
            buffer_add_char(&builder->regex, '\\');
        buffer_append(&builder->regex, piece.character.data, piece.character.length);
    }
    buffer_add(&builder->regex, piece.endless ? (piece.optional ? "*" : "+") : piece.optional ? "?" : "");
}

static bool is_repeat(char character) {
    return character == '*' || character == '+' || character == '?';
}

/* These read one piece, and return false where the pattern is malformed. */
static bool take_literal(const char **at, Piece *piece) {
    *at += **at == '\\';
    if (**at == '\0')
        return false;
    piece->character = take_character(at);
    return true;
}

static bool take_regex_piece(const char **at, Piece *piece) {
    if (**at == '.')
        ++*at;
    else if (is_repeat(**at) || !take_literal(at, piece))
        return false;
    piece->optional = **at == '*' || **at == '?';
    piece->endless = **at == '*' || **at == '+';
    *at += is_repeat(**at);
    return true;
}

static bool take_glob_piece(const char **at, Piece *piece) {
    piece->optional = **at == '*' || **at == '?';
    piece->endless = **at == '*' || **at == '%';
    if (!piece->optional && !piece->endless)
        return take_literal(at, piece);
    ++*at;
    return true;
}

/* Reads a malformed pattern as its writer probably did: as a file name pattern. */
static void add_suggestion(Buffer *text, const char *pattern, WildcardSyntax syntax) {
    bool after_dot = false, after_repeat = false;
    for (const char *at = pattern; *at;) {
        bool repeat = syntax == WILDCARDS_REGEX && is_repeat(*at);
        if (*at == '\\') {
            at++;
            Bytes escaped = *at ? take_character(&at) : bytes_of("\\");
            buffer_add_char(text, '\\');
            buffer_append(text, escaped.data, escaped.length);
        } else if (!repeat || after_dot) {
            buffer_add_char(text, *at++);
        } else if (after_repeat) {
            at++;
        } else {
            buffer_add(text, *at == '*' ? ".*" : *at == '?' ? "." : "\\+");
            at++;
        }
        after_dot = at[-1] == '.' && (at - pattern < 2 || at[-2] != '\\');
        after_repeat = repeat;
    }
}

static bool refuse(const char *pattern, const char *at, WildcardSyntax syntax, Error *error) {
    Buffer meant = {0};
    add_suggestion(&meant, pattern, syntax);
    if (*at)
        fail(error, ERROR_REFUSED,
             "in the pattern \"%s\", \"%c\" has nothing to repeat; did you mean \"%s\"?", pattern, *at,
             meant.data);
    else
        fail(error, ERROR_REFUSED, "the pattern \"%s\" ends in a lone \"\\\"; did you mean \"%s\"?", pattern,
             meant.data);
    buffer_free(&meant);
    return false;
}

bool wildcard_compile(Arena *arena, const char *pattern, WildcardSyntax syntax, Wildcard *wildcard,
                      Error *error) {
    *wildcard = (Wildcard){.prefix = pattern};
    if (syntax == WILDCARDS_NONE || !strpbrk(pattern, ".*+?%\\"))
        return true;

    Builder builder = {.exact = true, .any = syntax == WILDCARDS_GLOB ? "." : "[^\\n]"};
    const char *at = pattern;
    bool valid = true;
    while (valid && *at) {
        Piece piece = {0};
        valid = syntax == WILDCARDS_GLOB ? take_glob_piece(&at, &piece) : take_regex_piece(&at, &piece);
        if (valid)
            add_piece(&builder, piece);
    }
    wildcard->prefix = arena_text(arena, buffer_text(&builder.prefix));
    wildcard->regex = builder.exact ? NULL : arena_printf(arena, "^%s$", buffer_text(&builder.regex));
    buffer_free(&builder.prefix);
    buffer_free(&builder.regex);
    return valid || refuse(pattern, at, syntax, error);
}
