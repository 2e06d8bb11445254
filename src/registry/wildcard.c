#include "registry/wildcard.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

/* One character, or any, and how often it may come. */
typedef struct {
    Bytes character; /* absent for any */
    bool optional, repeats;
} PatternPiece;

typedef struct {
    Buffer prefix, regex;
    bool exact;      /* nothing but literal characters so far */
    const char *any; /* how the regex says "any character" */
} WildcardBuilder;

static Bytes take_character(const char **at) {
    uint32_t code_point;
    size_t length = text_decode_utf8((Bytes){*at, strnlen(*at, 4)}, &code_point);
    Bytes character = {*at, length ? length : 1};
    *at += character.length;
    return character;
}

static void add_piece(WildcardBuilder *builder, PatternPiece piece) {
    if (builder->exact && piece.character.data && !piece.optional)
        buffer_append(&builder->prefix, piece.character.data, piece.character.length);
    builder->exact = builder->exact && piece.character.data && !piece.optional && !piece.repeats;

    if (!piece.character.data) {
        buffer_add(&builder->regex, builder->any);
    } else {
        if (ispunct((unsigned char)piece.character.data[0]))
            buffer_add_char(&builder->regex, '\\');
        buffer_append(&builder->regex, piece.character.data, piece.character.length);
    }
    if (piece.repeats)
        buffer_add_char(&builder->regex, piece.optional ? '*' : '+');
    else if (piece.optional)
        buffer_add_char(&builder->regex, '?');
}

static bool is_repeat(char character) {
    return character == '*' || character == '+' || character == '?';
}

/* These read one piece, and return false where the pattern is malformed. */
static bool take_literal(const char **at, PatternPiece *piece) {
    if (**at == '\\')
        ++*at;
    if (**at == '\0')
        return false;
    piece->character = take_character(at);
    return true;
}

static bool take_regex_piece(const char **at, PatternPiece *piece) {
    if (**at == '.')
        ++*at;
    else if (is_repeat(**at) || !take_literal(at, piece))
        return false;
    piece->optional = **at == '*' || **at == '?';
    piece->repeats = **at == '*' || **at == '+';
    if (is_repeat(**at))
        ++*at;
    return true;
}

static bool take_glob_piece(const char **at, PatternPiece *piece) {
    piece->optional = **at == '*' || **at == '?';
    piece->repeats = **at == '*' || **at == '%';
    if (!piece->optional && !piece->repeats)
        return take_literal(at, piece);
    ++*at;
    return true;
}

static const char *regex_meant_by(char repeat) {
    if (repeat == '*')
        return ".*";
    return repeat == '?' ? "." : "\\+";
}

/* Reads a malformed pattern as its writer probably did: as a file name pattern. */
static void add_suggestion(Buffer *text, const char *pattern, WildcardSyntax syntax) {
    bool after_dot = false;
    bool after_repeat = false;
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
            buffer_add(text, regex_meant_by(*at));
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
        fail(error, ERROR_REFUSED, "in the pattern \"%s\", \"%c\" has nothing to repeat", pattern, *at);
    else
        fail(error, ERROR_REFUSED, "the pattern \"%s\" ends in a lone \"\\\"", pattern);
    error_add_hint(error, "did you mean \"%s\"?", meant.data);
    buffer_free(&meant);
    return false;
}

bool wildcard_compile(Arena *arena, const char *pattern, WildcardSyntax syntax, Wildcard *wildcard,
                      Error *error) {
    *wildcard = (Wildcard){.prefix = pattern};
    if (syntax == WILDCARDS_NONE || !strpbrk(pattern, ".*+?%\\"))
        return true;

    WildcardBuilder builder = {.exact = true, .any = syntax == WILDCARDS_GLOB ? "." : "[^\\n]"};
    const char *at = pattern;
    bool valid = true;
    while (valid && *at) {
        PatternPiece piece = {0};
        valid = syntax == WILDCARDS_GLOB ? take_glob_piece(&at, &piece) : take_regex_piece(&at, &piece);
        if (valid)
            add_piece(&builder, piece);
    }
    wildcard->prefix = arena_text(arena, buffer_text(&builder.prefix));
    wildcard->regex = builder.exact ? NULL : arena_printf(arena, "^%s$", buffer_text(&builder.regex));
    buffer_free(&builder.prefix);
    buffer_free(&builder.regex);
    if (!valid)
        return refuse(pattern, at, syntax, error);
    return true;
}
