/* wildcard.h: the CIR pattern language, reduced to the cheapest test that decides it. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

typedef enum {
    WILDCARDS_REGEX, /* the standard's: . * + ? and \ */
    WILDCARDS_GLOB,  /* * is any text, % any but the empty one, ? one character or none; and \ */
    WILDCARDS_NONE,
} WildcardSyntax;

typedef struct {
    const char *prefix; /* every match starts with this, so an index can narrow the search */
    const char *regex;  /* anchored, in PostgreSQL's syntax; NULL if `prefix` is the only match */
} Wildcard;

/* Compiles valid UTF-8 into memory owned by `arena`. A malformed pattern returns false, with `error`
 * worded for the sender. */
bool wildcard_compile(Arena *arena, const char *pattern, WildcardSyntax syntax, Wildcard *wildcard,
                      Error *error);
