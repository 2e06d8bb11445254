/* selecting.h: the flags that choose entries, for "get" and "export". */
#pragma once

#include "cli/asking.h"

/* The first member of those subcommands' flags. */
typedef struct {
    const char *registry, *category, *category_source, *id, *source, *name, *cirid;
    TextList where, sort;
    bool regex;
    int64_t limit;
    AsOf as_of;
} Selection;

#define PATTERN_FLAG(name, member, what)                                                                     \
    {                                                                                                        \
        name, "PATTERN", OPTION_TEXT, offsetof(Selection, member), "only entries whose " what " matches",    \
            NULL, 0                                                                                          \
    }

// clang-format off
#define SELECTION_FLAGS \
    PATTERN_FLAG("registry", registry, "registry"), \
    PATTERN_FLAG("category", category, "category"), \
    PATTERN_FLAG("category-source", category_source, "category's source"), \
    PATTERN_FLAG("id", id, "IDInSource"), \
    PATTERN_FLAG("source", source, "SourceID"), \
    PATTERN_FLAG("name", name, "Name or Tag"), \
    PATTERN_FLAG("cirid", cirid, "CIRID"), \
    {"where", "CONDITION", OPTION_LIST, offsetof(Selection, where), \
     "a field or property, then = != < <= > >= or ~ (matches) and a value; or the name alone for \"has\", " \
     "and !NAME for \"lacks\". Write property:NAME for one named like a field. May be repeated", NULL, 0}, \
    {"regex", NULL, OPTION_FLAG, offsetof(Selection, regex), \
     "patterns are CIR's (. * + ?), not globs (* and ?)", NULL, 0}, \
    {"sort", "NAME", OPTION_LIST, offsetof(Selection, sort), \
     "sort by this field or property, numbers first; -NAME is descending. May be repeated", NULL, 0}, \
    {"limit", "N", OPTION_COUNT, offsetof(Selection, limit), "only the first N", NULL, 0}, \
    {"as-of", "POSITION|TIME", OPTION_MOMENT, offsetof(Selection, as_of), "as the registry was then", NULL, 0}
// clang-format on

/* The GetEntries that the invocation's flags ask for, or NULL. */
Bod *selection_request(Invocation *invocation, Error *error);

/* Calls `handler` for each entry of a ShowEntries, until it returns false. */
typedef bool EntryHandler(void *argument, const Registry *registry, const Category *category,
                          const Entry *entry);
bool for_each_entry(const Bod *reply, EntryHandler *handler, void *argument);
