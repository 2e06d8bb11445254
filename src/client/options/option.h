/* option.h: a named value that a user can give, and how its text is read. Settings and the flags of each
 * subcommand are tables of these. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/error.h"
#include "base/text_list.h"

/* Each names the type of the member at the option's offset. */
typedef enum {
    OPTION_FLAG,     /* bool; takes no value */
    OPTION_TEXT,     /* const char * */
    OPTION_LIST,     /* TextList; may be repeated */
    OPTION_COUNT,    /* int64_t, above zero */
    OPTION_SIZE,     /* int64_t bytes, from such as 64MiB */
    OPTION_DURATION, /* int64_t milliseconds, from such as 30s */
    OPTION_MOMENT,   /* AsOf: a journal position or a time */
    OPTION_CHOICE,   /* int: which of the placeholder's words, as in "text|json" */
} OptionKind;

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

/* The error says what was expected, and leaves it to the caller to say where. */
bool option_set(Arena *arena, const Option *option, const char *text, void *values, Error *error);

/* The better of `best`, which may be NULL, and the rows of `table` that are in `groups` or in none. */
const Option *option_nearest(const Option *table, unsigned groups, const char *name, const Option *best);
