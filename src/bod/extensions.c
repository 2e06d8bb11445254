/* extensions.c: the bindings of the nouns of our own BODs. */
#include "bod/binding.h"
#include "bod/checks.h"

// NOLINTBEGIN(bugprone-macro-parentheses): a member designator cannot have them
#define KEY_ATTRIBUTES(Struct, key)                                                                          \
    ATTRIBUTE("registry", Struct, key.registry, TYPE_IDENTIFIER),                                            \
        ATTRIBUTE("category", Struct, key.category, TYPE_IDENTIFIER),                                        \
        ATTRIBUTE("categorySource", Struct, key.category_source, TYPE_IDENTIFIER),                           \
        ATTRIBUTE("id", Struct, key.id, TYPE_IDENTIFIER),                                                    \
        ATTRIBUTE("source", Struct, key.source, TYPE_IDENTIFIER)
// NOLINTEND(bugprone-macro-parentheses)

#define CAUSE_ATTRIBUTES(Struct)                                                                             \
    ATTRIBUTE("position", Struct, cause.position, TYPE_TOKEN),                                               \
        ATTRIBUTE("time", Struct, cause.time, TYPE_TOKEN),                                                   \
        ATTRIBUTE("user", Struct, cause.user, TYPE_STRING),                                                  \
        ATTRIBUTE("sender", Struct, cause.sender, TYPE_STRING),                                              \
        ATTRIBUTE("bod", Struct, cause.bod, TYPE_TOKEN),                                                     \
        ATTRIBUTE("bodID", Struct, cause.bod_id, TYPE_STRING)

const Binding history_query[] = {
    KEY_ATTRIBUTES(HistoryQuery, subject),
    ATTRIBUTE("cirid", HistoryQuery, cirid, TYPE_CIRID),
    ATTRIBUTE("property", HistoryQuery, subject.property, TYPE_IDENTIFIER),
    ATTRIBUTE("since", HistoryQuery, since, TYPE_MOMENT),
    ATTRIBUTE("until", HistoryQuery, until, TYPE_MOMENT),
    ATTRIBUTE("user", HistoryQuery, user, TYPE_STRING),
    ATTRIBUTE("sender", HistoryQuery, sender, TYPE_STRING),
    ATTRIBUTE("bodID", HistoryQuery, bod_id, TYPE_STRING),
    ATTRIBUTE("newestFirst", HistoryQuery, newest_first, TYPE_BOOLEAN),
    ATTRIBUTE("byCommand", HistoryQuery, by_command, TYPE_BOOLEAN),
    CHECKED_BY(check_history_query),
};

static const Binding difference[] = {
    ATTRIBUTE("field", Difference, field, TYPE_TOKEN),
    ATTRIBUTE("property", Difference, property, TYPE_TOKEN),
    ATTRIBUTE("old", Difference, before, TYPE_STRING),
    ATTRIBUTE("new", Difference, after, TYPE_STRING),
    {0},
};

const Binding change_bindings[] = {
    CAUSE_ATTRIBUTES(Change),
    ATTRIBUTE("action", Change, action, TYPE_TOKEN),
    KEY_ATTRIBUTES(Change, subject),
    ATTRIBUTE("oldCIRID", Change, old_cirid, TYPE_TOKEN),
    ATTRIBUTE("newCIRID", Change, new_cirid, TYPE_TOKEN),
    ATTRIBUTE("omitted", Change, omitted, TYPE_BOOLEAN),
    ATTRIBUTE("entries", Change, entries, TYPE_TOKEN),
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
    GROUPS(IN_CIRBUS, "Change", Found, changes, Change, change_bindings),
    GROUPS(IN_CIRBUS, "Successor", Found, successors, Successor, successor),
    {0},
};

const Binding notification_bindings[] = {
    CAUSE_ATTRIBUTES(Notification),
    ATTRIBUTE("part", Notification, part, TYPE_TOKEN),
    GROUPS(IN_CIRBUS, "Change", Notification, changes, Change, change_bindings),
    {0},
};

#define OPERAND_ATTRIBUTES(Struct)                                                                           \
    ATTRIBUTE("field", Struct, operand.field, TYPE_TOKEN),                                                   \
        ATTRIBUTE("property", Struct, operand.property, TYPE_IDENTIFIER),                                    \
        ATTRIBUTE("part", Struct, operand.part, TYPE_TOKEN), ATTRIBUTE("as", Struct, operand.as, TYPE_TOKEN)

static const Binding also[] = {
    ATTRIBUTE("is", Criterion, is, TYPE_TOKEN), ATTRIBUTE("value", Criterion, value, TYPE_STRING), {0}};

static const Binding test[] = {
    OPERAND_ATTRIBUTES(Criterion),
    ATTRIBUTE("is", Criterion, is, TYPE_TOKEN),
    ATTRIBUTE("value", Criterion, value, TYPE_STRING),
    CONDITIONS(IN_CIRBUS, "Also", Criterion, children, Criterion, also, CRITERION_TEST),
    CHECKED_BY(check_test),
};

static const Binding linked[] = {ATTRIBUTE("source", Criterion, value, TYPE_IDENTIFIER), {0}};

#define CRITERIA(Struct, member)                                                                             \
    CONDITIONS(IN_CIRBUS, "Test", Struct, member, Criterion, test, CRITERION_TEST),                          \
        CONDITIONS(IN_CIRBUS, "Linked", Struct, member, Criterion, linked, CRITERION_LINKED),                \
        CONDITIONS(IN_CIRBUS, "And", Struct, member, Criterion, criteria, CRITERION_AND),                    \
        CONDITIONS(IN_CIRBUS, "Or", Struct, member, Criterion, criteria, CRITERION_OR),                      \
        CONDITIONS(IN_CIRBUS, "Not", Struct, member, Criterion, criteria, CRITERION_NOT)

static const Binding criteria[6] = {CRITERIA(Criterion, children), {0}};
static const Binding where[] = {CRITERIA(EntryQuery, criteria), {0}};

static const Binding sort_key[] = {
    OPERAND_ATTRIBUTES(SortKey),
    ATTRIBUTE("order", SortKey, order, TYPE_TOKEN),
    CHECKED_BY(check_sort_key),
};

static const Binding aggregate[] = {
    ATTRIBUTE("function", Aggregate, function, TYPE_TOKEN),
    OPERAND_ATTRIBUTES(Aggregate),
    ATTRIBUTE("value", Aggregate, value, TYPE_STRING),
    CHECKED_BY(check_aggregate),
};

const Binding entry_query[] = {
    ATTRIBUTE("offset", Request, entry_query.offset, TYPE_TOKEN),
    ATTRIBUTE("count", Request, entry_query.count, TYPE_TOKEN),
    ATTRIBUTE("equivalents", Request, entry_query.equivalents, TYPE_BOOLEAN),
    ATTRIBUTE("properties", Request, entry_query.properties, TYPE_TOKEN),
    ATTRIBUTE("search", Request, entry_query.search, TYPE_OPTIONAL_IDENTIFIER),
    GROUP(IN_CIRBUS, "Where", offsetof(Request, entry_query), where),
    VALUES(IN_CIRBUS, "TargetSourceID", Request, targets, TYPE_KEY_PATTERN),
    VALUES(IN_CIRBUS, "Select", Request, entry_query.selected, TYPE_IDENTIFIER),
    GROUPS(IN_CIRBUS, "Sort", Request, entry_query.sort_keys, SortKey, sort_key),
    GROUPS(IN_CIRBUS, "Aggregate", Request, entry_query.aggregates, Aggregate, aggregate),
    CHECKED_BY(check_entry_query),
};

const Binding entries_found[] = {
    GROUPS(IN_CIRBUS, "Registry", Found, registries, Registry, registry_bindings),
    GROUPS(IN_CIRBUS, "Aggregate", Found, aggregates, Aggregate, aggregate),
    {0},
};

const Binding hierarchy_query[] = {
    ATTRIBUTE("find", HierarchyQuery, find, TYPE_TOKEN),
    KEY_ATTRIBUTES(HierarchyQuery, subject),
    ATTRIBUTE("depth", HierarchyQuery, depth, TYPE_TOKEN),
    VALUES(IN_CIRBUS, "Step", HierarchyQuery, steps, TYPE_STRING),
    CHECKED_BY(check_hierarchy_query),
};

static const Binding anomaly[] = {
    ATTRIBUTE("kind", Anomaly, kind, TYPE_TOKEN),
    ATTRIBUTE("id", Anomaly, id, TYPE_TOKEN),
    {0},
};

static const Binding node[] = {
    ATTRIBUTE("depth", Node, depth, TYPE_TOKEN),
    ATTRIBUTE("parent", Node, parent, TYPE_TOKEN),
    ATTRIBUTE("hasChildren", Node, has_children, TYPE_BOOLEAN),
    ATTRIBUTE("category", Node, category, TYPE_TOKEN),
    ATTRIBUTE("categorySource", Node, category_source, TYPE_TOKEN),
    GROUPS(IN_CIRBUS, "Entry", Node, entry, Entry, entry_bindings),
    GROUPS(IN_CIRBUS, "Anomaly", Node, anomalies, Anomaly, anomaly),
    {0},
};

const Binding hierarchy_found[] = {GROUPS(IN_CIRBUS, "Node", Found, nodes, Node, node), {0}};

const Binding counts_query[] = {ATTRIBUTE("registry", Request, counted_registry, TYPE_IDENTIFIER), {0}};

static const Binding source_tally[5] = {
    ATTRIBUTE("source", SourceTally, source, TYPE_TOKEN),
    ATTRIBUTE("entries", SourceTally, entries, TYPE_TOKEN),
    ATTRIBUTE("linked", SourceTally, linked, TYPE_TOKEN),
    GROUPS(IN_CIRBUS, "Partner", SourceTally, partners, SourceTally, source_tally),
    {0},
};

const Binding counts_found[] = {GROUPS(IN_CIRBUS, "Source", Found, sources, SourceTally, source_tally), {0}};

static const Binding member[] = {
    ATTRIBUTE("registry", Identifier, registry, TYPE_IDENTIFIER),
    ATTRIBUTE("category", Identifier, category, TYPE_IDENTIFIER),
    ATTRIBUTE("categorySource", Identifier, category_source, TYPE_IDENTIFIER),
    ATTRIBUTE("id", Identifier, id, TYPE_IDENTIFIER),
    ATTRIBUTE("source", Identifier, source, TYPE_IDENTIFIER),
    {0},
};

static const Binding link[] = {GROUPS(IN_CIRBUS, "Member", Link, members, Identifier, member), {0}};

const Binding update_links[] = {
    ATTRIBUTE("merge", Request, merge, TYPE_BOOLEAN),
    GROUPS(IN_CIRBUS, "Link", Request, links, Link, link),
    GROUPS(IN_CIRBUS, "Unlink", Request, identifiers, Identifier, member),
    {0},
};

const Binding link_conflict_fault[] = {
    ATTRIBUTE("link", Fault, item, TYPE_TOKEN),
    VALUE(IN_CIRBUS, "Description", Fault, description, TYPE_STRING),
    GROUP(IN_CIRBUS, "EntryIdentifier", offsetof(Fault, subject), entry_identifier),
    {0},
};

static const Binding command_range[] = {
    ATTRIBUTE("from", CommandRange, from, TYPE_TOKEN),
    ATTRIBUTE("to", CommandRange, to, TYPE_TOKEN),
    CHECKED_BY(check_command_range),
};

const Binding undo_bindings[] = {GROUPS(IN_CIRBUS, "Commands", Request, undone, CommandRange, command_range),
                                 {0}};

const Binding changed_since_fault[] = {
    CAUSE_ATTRIBUTES(Fault),
    KEY_ATTRIBUTES(Fault, subject),
    VALUE(IN_CIRBUS, "Description", Fault, description, TYPE_STRING),
    {0},
};
