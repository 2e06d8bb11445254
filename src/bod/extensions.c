/* extensions.c: the bindings of the nouns of our own BODs, and the rules for them that a schema cannot state.
 */
#include "base/text.h"
#include "bod/binding.h"

#define KEY_ATTRIBUTES(Struct, key)                                                                          \
    ATTRIBUTE("registry", Struct, key.registry, TYPE_IDENTIFIER),                                            \
        ATTRIBUTE("category", Struct, key.category, TYPE_IDENTIFIER),                                        \
        ATTRIBUTE("categorySource", Struct, key.category_source, TYPE_IDENTIFIER),                           \
        ATTRIBUTE("id", Struct, key.id, TYPE_IDENTIFIER),                                                    \
        ATTRIBUTE("source", Struct, key.source, TYPE_IDENTIFIER)

#define CAUSE_ATTRIBUTES(Struct)                                                                             \
    ATTRIBUTE("position", Struct, cause.position, TYPE_TOKEN),                                               \
        ATTRIBUTE("time", Struct, cause.time, TYPE_TOKEN),                                                   \
        ATTRIBUTE("user", Struct, cause.user, TYPE_STRING),                                                  \
        ATTRIBUTE("sender", Struct, cause.sender, TYPE_STRING),                                              \
        ATTRIBUTE("bod", Struct, cause.bod, TYPE_TOKEN),                                                     \
        ATTRIBUTE("bodID", Struct, cause.bod_id, TYPE_STRING)

static void check_history_query(Arena *arena, const Bod *bod, const void *object, Problem **problem) {
    (void)bod;
    const HistoryQuery *query = object;
    if (!query->subject.id.text && !query->cirid.text)
        problem_add(arena, problem, REASON_INVALID_VALUE, "HistoryQuery: expected the attribute id or cirid");
}

const Binding history_query[] = {
    KEY_ATTRIBUTES(HistoryQuery, subject),
    ATTRIBUTE("cirid", HistoryQuery, cirid, TYPE_CIRID),
    ATTRIBUTE("property", HistoryQuery, subject.property, TYPE_IDENTIFIER),
    ATTRIBUTE("since", HistoryQuery, since, TYPE_MOMENT),
    ATTRIBUTE("until", HistoryQuery, until, TYPE_MOMENT),
    CHECKED_BY(check_history_query),
};

static const Binding difference[] = {
    ATTRIBUTE("field", Difference, field, TYPE_TOKEN),
    ATTRIBUTE("property", Difference, property, TYPE_TOKEN),
    ATTRIBUTE("old", Difference, before, TYPE_STRING),
    ATTRIBUTE("new", Difference, after, TYPE_STRING),
    {0},
};

static const Binding change[] = {
    CAUSE_ATTRIBUTES(Change),
    ATTRIBUTE("action", Change, action, TYPE_TOKEN),
    KEY_ATTRIBUTES(Change, subject),
    ATTRIBUTE("oldCIRID", Change, old_cirid, TYPE_TOKEN),
    ATTRIBUTE("newCIRID", Change, new_cirid, TYPE_TOKEN),
    ATTRIBUTE("omitted", Change, omitted, TYPE_BOOLEAN),
    GROUPS(IN_CIRBUS, "Difference", Change, differences, Difference, difference),
    GROUPS(IN_CIRBUS, "Registry", Change, registry, Registry, registry_bindings),
    GROUPS(IN_CIRBUS, "Category", Change, category, Category, category_bindings),
    GROUPS(IN_CIRBUS, "Entry", Change, entry, Entry, entry_bindings),
    {0},
};

static const Binding successor[] = {
    ATTRIBUTE("of", Successor, cirid, TYPE_TOKEN),
    ATTRIBUTE("cirid", Successor, successor, TYPE_TOKEN),
    ATTRIBUTE("position", Successor, position, TYPE_TOKEN),
    {0},
};

const Binding history_found[] = {
    GROUPS(IN_CIRBUS, "Change", Found, changes, Change, change),
    GROUPS(IN_CIRBUS, "Successor", Found, successors, Successor, successor),
    {0},
};
