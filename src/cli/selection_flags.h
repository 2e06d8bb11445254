/* selection_flags.h: the flags that choose entries, for subcommands whose own flags start with a Selection.
 */
#pragma once

#include "cli/option.h"
#include "client/selection.h"

#define PATTERN_FLAG(name, member, what)                                                                     \
    {                                                                                                        \
        name, "PATTERN", OPTION_TEXT, offsetof(Selection, member), "only entries whose " what " matches",    \
            NULL, 0                                                                                          \
    }

// clang-format off
#define CONDITION_FLAGS \
    {"where", "CONDITION", OPTION_LIST, offsetof(Selection, where), \
     "a field or property, then = != < <= > >= or ~ (matches) and a value; or the name alone for \"has\", " \
     "and !NAME for \"lacks\". Write property:NAME for one named like a field. May be repeated", NULL, 0}, \
    {"unlinked", NULL, OPTION_FLAG, offsetof(Selection, unlinked), \
     "only entries whose CIRID no other entry has", NULL, 0}, \
    {"lacks", "SOURCEID", OPTION_LIST, offsetof(Selection, lacking), \
     "only entries of things that this system has no name for. May be repeated", NULL, 0}

#define AS_OF_FLAG \
    {"as-of", "POSITION|TIME", OPTION_MOMENT, offsetof(Selection, as_of), "as the registry was then", NULL, 0}

#define SELECTION_FLAGS \
    PATTERN_FLAG("registry", registry, "registry"), \
    PATTERN_FLAG("category", category, "category"), \
    PATTERN_FLAG("category-source", category_source, "category's source"), \
    PATTERN_FLAG("id", id, "IDInSource"), \
    PATTERN_FLAG("source", source, "SourceID"), \
    PATTERN_FLAG("name", name, "Name or Tag"), \
    PATTERN_FLAG("cirid", cirid, "CIRID"), \
    CONDITION_FLAGS, \
    {"regex", NULL, OPTION_FLAG, offsetof(Selection, regex), \
     "patterns are CIR's (. * + ?), not globs (* and ?)", NULL, 0}, \
    {"sort", "NAME", OPTION_LIST, offsetof(Selection, sort), \
     "sort by this field or property, numbers first; -NAME is descending. May be repeated", NULL, 0}, \
    {"limit", "N", OPTION_COUNT, offsetof(Selection, limit), "only the first N", NULL, 0}, \
    AS_OF_FLAG
// clang-format on
