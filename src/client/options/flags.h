/* flags.h: the rows that a subcommand's flags and a route's parameters have in common.
 *
 * A macro that takes `start` is given the OPTION_OFFSET() of what it fills. The others fill the first member
 * of the table's struct, which OPTIONS_START_WITH() checks. */
#pragma once

#include "client/edit/editing.h"
#include "client/edit/set.h"
#include "client/options/option.h"
#include "client/read/counts.h"
#include "client/read/hierarchy.h"
#include "client/read/history.h"
#include "client/read/resolve.h"
#include "client/read/selection.h"

#define PATTERN_FLAG(name, member, what)                                                                     \
    {                                                                                                        \
        name, "PATTERN", OPTION_MEMBER(OPTION_TEXT, Selection, member),                                      \
            "only entries whose " what " matches", NULL, 0                                                   \
    }

// clang-format off
#define CONDITION_FLAGS \
    {"where", "CONDITION", OPTION_MEMBER(OPTION_LIST, Selection, where), \
     "a field or property, then = != < <= > >= or ~ (matches) and a value; or the name alone for \"has\", " \
     "and !NAME for \"lacks\". Write property:NAME for one named like a field. May be repeated", NULL, 0}, \
    {"unlinked", NULL, OPTION_MEMBER(OPTION_FLAG, Selection, unlinked), \
     "only entries whose CIRID no other entry has", NULL, 0}, \
    {"lacks", "SOURCEID", OPTION_MEMBER(OPTION_LIST, Selection, lacking), \
     "only entries of things that this system has no name for. May be repeated", NULL, 0}, \
    {"linked", NULL, OPTION_MEMBER(OPTION_FLAG, Selection, linked), \
     "only entries whose CIRID another entry has", NULL, 0}, \
    {"linked-to", "SOURCEID", OPTION_MEMBER(OPTION_LIST, Selection, linked_to), \
     "only entries of things that this system has a name for. May be repeated", NULL, 0}

#define MOMENT_FLAG(start) {"as-of", "POSITION|TIME", OPTION_MOMENT, start, "as the registry was then", NULL, 0}
#define AS_OF_FLAG MOMENT_FLAG(OPTION_OFFSET(AsOf, Selection, as_of))

#define SELECTION_FLAGS \
    PATTERN_FLAG("registry", registry, "registry"), \
    PATTERN_FLAG("category", category, "category"), \
    PATTERN_FLAG("category-source", category_source, "category's source"), \
    PATTERN_FLAG("id", id, "IDInSource"), \
    PATTERN_FLAG("source", source, "SourceID"), \
    PATTERN_FLAG("name", name, "Name or Tag"), \
    PATTERN_FLAG("cirid", cirid, "CIRID"), \
    CONDITION_FLAGS, \
    {"regex", NULL, OPTION_MEMBER(OPTION_FLAG, Selection, regex), \
     "patterns are CIR's (. * + ?), not globs (* and ?)", NULL, 0}, \
    {"sort", "NAME", OPTION_MEMBER(OPTION_LIST, Selection, sort), \
     "sort by this field or property, numbers first; -NAME is descending. May be repeated", NULL, 0}, \
    AS_OF_FLAG

#define LIMIT_FLAG {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Selection, limit), "only the first N", NULL, 0}

#define SEARCH_PARAMETER \
    {"q", "TEXT", OPTION_MEMBER(OPTION_TEXT, Selection, search), \
     "what you remember of an entry's identifier, name or description", NULL, 0}

#define SEARCH_FLAGS \
    PATTERN_FLAG("registry", registry, "registry"), \
    PATTERN_FLAG("category", category, "category"), \
    PATTERN_FLAG("source", source, "SourceID"), \
    CONDITION_FLAGS, \
    AS_OF_FLAG

#define RESOLVE_FLAGS \
    {"source", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, ResolveScope, within.source.text), \
     "the system whose identifiers these are", NULL, 0}, \
    {"to", "SOURCEID", OPTION_MEMBER(OPTION_LIST, ResolveScope, targets), \
     "only what this system calls them; may be repeated", NULL, 0}, \
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, ResolveScope, within.registry.text), \
     "look for them only in this registry", NULL, 0}, \
    {"category", "ID", OPTION_MEMBER(OPTION_TEXT, ResolveScope, within.category.text), \
     "look for them only in this category", NULL, 0}, \
    MOMENT_FLAG(OPTION_OFFSET(AsOf, ResolveScope, as_of))

#define TREE_FLAGS \
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, HierarchyScope, subject.registry.text), \
     "only this registry's hierarchies", NULL, 0}, \
    {"source", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, HierarchyScope, subject.source.text), \
     "only this source's hierarchies", NULL, 0}, \
    {"category", "ID", OPTION_MEMBER(OPTION_TEXT, HierarchyScope, subject.category.text), \
     "show only the entries of this category", NULL, 0}, \
    {"depth", "N", OPTION_MEMBER(OPTION_COUNT, HierarchyScope, depth), "go only N levels down", NULL, 0}, \
    {"up", NULL, OPTION_MEMBER(OPTION_FLAG, HierarchyScope, up), \
     "show the path from the root down to ID, not what is below it", NULL, 0}, \
    {"at", "A/B/C", OPTION_MEMBER(OPTION_TEXT, HierarchyScope, path), \
     "show the entry at this path of IDs or names", NULL, 0}, \
    MOMENT_FLAG(OPTION_OFFSET(AsOf, HierarchyScope, as_of))

#define HISTORY_FLAG(name, placeholder, member, help) \
    {name, placeholder, OPTION_MEMBER(OPTION_TEXT, HistoryScope, query.member.text), help, NULL, 0}

#define CAUSE_FLAGS \
    HISTORY_FLAG("source", "SOURCEID", subject.source, "only entries of this source"), \
    HISTORY_FLAG("registry", "ID", subject.registry, "only in this registry"), \
    HISTORY_FLAG("category", "ID", subject.category, "only in this category"), \
    HISTORY_FLAG("category-source", "ID", subject.category_source, "only in categories of this source"), \
    HISTORY_FLAG("since", "POSITION|TIME", since, "from this record or time on"), \
    HISTORY_FLAG("until", "POSITION|TIME", until, "up to and including this record or time"), \
    HISTORY_FLAG("user", "NAME", user, "only changes by this broker user"), \
    HISTORY_FLAG("sender", "LOGICALID", sender, "only changes by this sender")

#define HISTORY_FLAGS \
    HISTORY_FLAG("cirid", "UUID", cirid, "the entries that ever had this CIRID"), \
    HISTORY_FLAG("property", "ID", subject.property, "only changes of this property"), \
    CAUSE_FLAGS, \
    {"reverse", NULL, OPTION_MEMBER(OPTION_FLAG, HistoryScope, reverse), "newest first", NULL, 0}

#define COUNTS_FLAGS \
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, CountScope, registry), "count only this registry's entries", NULL, 0}, \
    MOMENT_FLAG(OPTION_OFFSET(AsOf, CountScope, as_of))

#define LINK_FLAGS \
    {"merge", NULL, OPTION_MEMBER(OPTION_FLAG, EditRequest, merge), \
     "if they have different CIRIDs, join their whole groups under the first one's", NULL, 0}, \
    {"existing-only", NULL, OPTION_MEMBER(OPTION_FLAG, EditRequest, options.existing_only), \
     "refuse if one is not registered, and do not create it", NULL, 0}

#define SET_FLAGS \
    {"create", NULL, OPTION_MEMBER(OPTION_FLAG, SetRequest, may_create), \
     "make the entry if it is not registered, in the category that holds its source's others", NULL, 0}, \
    WITHIN_FLAGS(OPTION_OFFSET(Identifier, SetRequest, key)), \
    WRITING_FLAGS(OPTION_OFFSET(Options, SetRequest, options))

#define UNDO_FLAGS \
    {"partial", NULL, OPTION_MEMBER(OPTION_FLAG, Options, partial), \
     "leave what others have changed since, and undo the rest", NULL, 0}, \
    WRITING_FLAGS(0)

/* `start` is the offset of an Identifier, or of the Options, in the struct that the table fills. */
#define WITHIN_FLAGS(start) \
    {"registry", "ID", OPTION_MEMBER_AT(OPTION_TEXT, start, Identifier, registry.text), \
     "the entries' registry, if there is a choice", NULL, 0}, \
    {"category", "ID", OPTION_MEMBER_AT(OPTION_TEXT, start, Identifier, category.text), \
     "their category, likewise", NULL, 0}, \
    {"category-source", "ID", OPTION_MEMBER_AT(OPTION_TEXT, start, Identifier, category_source.text), \
     "their category's source, likewise", NULL, 0}

#define WRITING_FLAGS(start) \
    {"unchanged-since", "POSITION", OPTION_MEMBER_AT(OPTION_MOMENT, start, Options, unchanged_since), \
     "refuse if what this touches was changed after that journal position", NULL, 0}, \
    DRY_RUN_FLAG((start) + OPTION_OFFSET(bool, Options, dry_run))

#define DRY_RUN_FLAG(start) \
    {"dry-run", NULL, OPTION_FLAG, start, "show what would result, and change nothing", NULL, 0}

#define MERGE_PARAMETER(start) {"merge", NULL, OPTION_FLAG, start, "link entries even if that joins two groups", NULL, 0}

#define REOPEN_FLAG(start) {"reopen", NULL, OPTION_FLAG, start, "forget that they were said to differ", NULL, 0}
// clang-format on
