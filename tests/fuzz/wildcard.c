/* A pattern compiles, or the one suggested in its place does; and any text, escaped, is its own only match.
 */
#include "registry/wildcard.h"

#include <string.h>

#include "base/text.h"
#include "fuzz.h"

enum { LONGEST = 200 }; /* so that no message is cut short */

static void check_suggestion(Arena *arena, const char *pattern, WildcardSyntax syntax) {
    static const char lead[] = "did you mean \"";
    Wildcard wildcard;
    Error error;
    if (wildcard_compile(arena, pattern, syntax, &wildcard, &error))
        return;
    REQUIRE(text_starts_with(error.hint, lead), error_text(&error).text);
    const char *start = error.hint + strlen(lead);
    const char *suggestion = arena_copy(arena, start, strlen(start) - strlen("\"?"));
    REQUIRE(wildcard_compile(arena, suggestion, syntax, &wildcard, &error), pattern);
}

static void check_escaped(Arena *arena, const char *text, WildcardSyntax syntax) {
    Buffer pattern = {0};
    for (const char *at = text; *at; at++) {
        buffer_add(&pattern, strchr(".*+?%\\", *at) ? "\\" : "");
        buffer_add_char(&pattern, *at);
    }
    Wildcard wildcard;
    Error error;
    REQUIRE(wildcard_compile(arena, buffer_text(&pattern), syntax, &wildcard, &error),
            error_text(&error).text);
    REQUIRE(!wildcard.regex && text_equal(wildcard.prefix, text), text);
    buffer_free(&pattern);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const char *text = arena_copy(&arena, data, size < LONGEST ? size : LONGEST);
    for (WildcardSyntax syntax = WILDCARDS_REGEX; syntax <= WILDCARDS_GLOB; syntax++) {
        check_suggestion(&arena, text, syntax);
        check_escaped(&arena, text, syntax);
    }
    arena_free(&arena);
    return 0;
}
