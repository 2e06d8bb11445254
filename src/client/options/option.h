/* option.h: a named value that a user can give, and how its text is read. Settings and the flags of each
 * subcommand are tables of these. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/text_list.h"
#include "registry/request.h"

typedef enum {
    OPTION_FLAG,     /* takes no value */
    OPTION_TEXT,     /* any text */
    OPTION_LIST,     /* any text; may be repeated */
    OPTION_COUNT,    /* a whole number above zero */
    OPTION_SIZE,     /* bytes, from a text such as 64MiB */
    OPTION_DURATION, /* milliseconds, from a text such as 30s */
    OPTION_MOMENT,   /* a journal position or a time */
    OPTION_CHOICE,   /* the index of one of the placeholder's words, as in "text|json" */
} OptionKind;

/* The C type that option_set() writes for each kind. */
#define OPTION_FLAG_TYPE bool
#define OPTION_TEXT_TYPE const char *
#define OPTION_LIST_TYPE TextList
#define OPTION_COUNT_TYPE int64_t
#define OPTION_SIZE_TYPE int64_t
#define OPTION_DURATION_TYPE int64_t
#define OPTION_MOMENT_TYPE AsOf
#define OPTION_CHOICE_TYPE int

/* A table ends in a row with no name. */
typedef struct {
    const char *name;
    const char *placeholder; /* for help */
    OptionKind kind;
    size_t offset;
    const char *help;
    const char *fallback; /* the default, as a user would write it */
    unsigned groups;      /* of a setting: which subcommands have it */
} Option;

/* Like offsetof(), but does not compile unless the member is a `Type`. */
// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses
#define OPTION_OFFSET(Type, Struct, member)                                                                  \
    _Generic(&((Struct *)0)->member, Type * : offsetof(Struct, member))
// NOLINTEND(bugprone-macro-parentheses)

/* A row's kind and offset. It does not compile unless the member has the type that the kind writes:
 *
 *     {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Flags, limit), "only the first N", NULL, 0} */
#define OPTION_MEMBER(kind, Struct, member) kind, OPTION_OFFSET(kind##_TYPE, Struct, member)

/* The same, for a `Struct` that lies `start` bytes into the struct that the table fills. */
#define OPTION_MEMBER_AT(kind, start, Struct, member)                                                        \
    kind, (start) + OPTION_OFFSET(kind##_TYPE, Struct, member)

/* Shared rows that are given no offset fill a `Type` at the very start of the table's struct. Put this after
 * each struct whose table has such rows. */
#define OPTIONS_START_WITH(Type, Struct, member)                                                             \
    _Static_assert(OPTION_OFFSET(Type, Struct, member) == 0, #Struct " must start with its " #Type)

/* The word that an OPTION_CHOICE with these `choices` has stored as `choice`. */
const char *option_choice_name(Arena *arena, const char *choices, int choice);

/* The error says what was expected, and leaves it to the caller to say where. */
bool option_set(Arena *arena, const Option *option, const char *text, void *values, Error *error);

/* The better of `best`, which may be NULL, and the rows of `table` that are in `groups` or in none. */
const Option *option_nearest(const Option *table, unsigned groups, const char *name, const Option *best);
