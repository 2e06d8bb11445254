#include "import/check/link_check.h"

#include <string.h>

#include "base/text.h"
#include "import/check/merge_conflicts.h"
#include "import/check/row_findings.h"
#include "import/check/source_check.h"
#include "import/check/unknown_identifiers.h"

enum { IDS_A_QUERY = 500, MENTIONS_A_QUERY = 5000 };

/* In place of a partner's number. */
enum { OWN_KEY = -1 };

/* A run is the identifiers of one system. */
enum { SYSTEM_SOURCE, SYSTEM_REGISTRY, SYSTEM_WIDTH };
enum { MENTION_ID = SYSTEM_WIDTH, MENTION_LINE, MENTION_NUMBER, MENTION_CATEGORY, MENTION_CATEGORY_SOURCE };

/* One identifier in one row. */
typedef struct LinkMention {
    struct LinkMention *next;
    Identifier key;
    int64_t line;
    int64_t number; /* among the row's partners or keys; or OWN_KEY */
} LinkMention;

/* The mentions that one query looks up. */
typedef struct {
    Arena arena;
    LinkMention *mentions;
    TextList ids;
    bool has_own_key;
} MentionBatch;

typedef struct {
    FileCheck *check;
    Client *client;
    MergeConflicts conflicts;

    /* Of the system that is being checked. */
    Identifier system;
    EntrySummary *first_entry; /* NULL if it has none */
    bool is_declared;          /* the settings name it */
    int64_t rows_done;
    UnknownIdentifiers unknown;
} LinkCheck;

static bool add_mention(Sorter *identifiers, const Identifier *key, int64_t line, int64_t number,
                        Error *error) {
    Tuple mention = TUPLE(
        [SYSTEM_SOURCE] = TEXT_FIELD(key->source.text), [SYSTEM_REGISTRY] = TEXT_FIELD(key->registry.text),
        [MENTION_ID] = TEXT_FIELD(key->id.text), [MENTION_LINE] = NUMBER_FIELD(line),
        [MENTION_NUMBER] = NUMBER_FIELD(number), [MENTION_CATEGORY] = TEXT_FIELD(key->category.text),
        [MENTION_CATEGORY_SOURCE] = TEXT_FIELD(key->category_source.text));
    return sorter_add(identifiers, mention, error);
}

bool links_collect(Sorter *identifiers, const FileCheck *check, const ImportRow *row, Error *error) {
    if (!check->reporter->connect || !row->keys)
        return true;
    const Identifier *linked = row->entry ? row->partners : row->keys;
    int64_t number = 0;
    for (const Identifier *key = linked; key; key = key->next) {
        if (!add_mention(identifiers, key, row->raw.line, number, error))
            return false;
        number++;
    }
    /* The row's own entry may have partners already, which these would be merged with. */
    if (row->partners && !check->may_merge)
        return add_mention(identifiers, row->keys, row->raw.line, OWN_KEY, error);
    return true;
}

static LinkMention *copy_mention(Arena *arena, const Identifier *system, const Tuple *tuple) {
    LinkMention *mention = ARENA_NEW(arena, LinkMention);
    mention->key = *system;
    mention->key.id.text = arena_text(arena, tuple_text(tuple, MENTION_ID));
    mention->key.category.text = arena_text(arena, tuple_text(tuple, MENTION_CATEGORY));
    mention->key.category_source.text = arena_text(arena, tuple_text(tuple, MENTION_CATEGORY_SOURCE));
    mention->line = tuple_number(tuple, MENTION_LINE);
    mention->number = tuple_number(tuple, MENTION_NUMBER);
    return mention;
}

/* The entries that have a mention's identifier; each may be NULL. */
typedef struct {
    const EntrySummary *here;                       /* in the row's own category */
    const EntrySummary *elsewhere, *also_elsewhere; /* in others */
} MentionedEntries;

static MentionedEntries find_mentioned(const EntrySummary *found, const Identifier *key) {
    MentionedEntries entries = {0};
    for (; found; found = found->next) {
        if (strcmp(found->key.id.text, key->id.text) != 0 ||
            !text_equal(found->key.source.text, key->source.text))
            continue;
        if (!text_equal(found->key.registry.text, key->registry.text))
            continue;
        if (identifier_equal(&found->key, key))
            entries.here = found;
        else if (!entries.elsewhere)
            entries.elsewhere = found;
        else
            entries.also_elsewhere = found;
    }
    return entries;
}

static bool add_existing_partners(LinkCheck *links, const LinkMention *own, const EntrySummary *found,
                                  Error *error) {
    const EntrySummary *entry = find_mentioned(found, &own->key).here;
    if (!entry || !entry->cirid)
        return true;
    for (const EntrySummary *other = found; other; other = other->next) {
        if (other == entry || !text_equal(other->cirid, entry->cirid))
            continue;
        if (!merge_conflicts_add(&links->conflicts, own->line, MEMBER_ALREADY_LINKED, &other->key, NULL,
                                 error))
            return false;
    }
    return true;
}

static bool check_unregistered(LinkCheck *links, Arena *arena, const LinkMention *mention,
                               const EntrySummary *elsewhere, Error *error) {
    FileCheck *check = links->check;
    const Identifier *key = &mention->key;
    if (links->first_entry)
        unknown_identifiers_add(&links->unknown, &check->arena, mention->line, key->id.text, elsewhere);
    if (check->existing_only)
        return check_refuse_row(check, mention->line, error, "%s does not exist",
                                identifier_describe(arena, key));
    /* A new partner is created where its system's entries are. */
    if (links->first_entry && check->mapping->links) {
        if (!check_move_partner(check, mention->line, mention->number, &links->first_entry->key, error))
            return false;
    }
    MemberStatus status = links->first_entry || links->is_declared ? MEMBER_NEW : MEMBER_OF_UNKNOWN_SYSTEM;
    return merge_conflicts_add(&links->conflicts, mention->line, status, key, NULL, error);
}

static bool add_registered(LinkCheck *links, const LinkMention *mention, const EntrySummary *entry,
                           Error *error) {
    return merge_conflicts_add(&links->conflicts, mention->line, MEMBER_REGISTERED, &entry->key, entry->cirid,
                               error);
}

static bool check_mention(LinkCheck *links, Arena *arena, const LinkMention *mention,
                          const EntrySummary *found, Error *error) {
    FileCheck *check = links->check;
    if (mention->number == OWN_KEY)
        return add_existing_partners(links, mention, found, error);
    MentionedEntries entries = find_mentioned(found, &mention->key);
    if (entries.here)
        return add_registered(links, mention, entries.here, error);
    /* A cross-reference is of one category, but a link finds its partner in any. */
    if (!entries.elsewhere || !check->mapping->links)
        return check_unregistered(links, arena, mention, entries.elsewhere, error);
    const Identifier *key = &entries.elsewhere->key;
    if (entries.also_elsewhere)
        return check_refuse_row(check, mention->line, error,
                                "%s has \"%s\" in both %s and %s; link this row with \"cirbus link\"",
                                key->source.text, key->id.text, key->category.text,
                                entries.also_elsewhere->key.category.text);
    if (!check_move_partner(check, mention->line, mention->number, key, error))
        return false;
    return add_registered(links, mention, entries.elsewhere, error);
}

/* Asks also for the entries' partners in the systems that are linked to. */
static void ask_for_partners(Arena *arena, Bod *request, const ColumnUse *linked_systems) {
    FieldList **tail = &request->request.targets;
    for (const ColumnUse *link = linked_systems; link; link = link->next) {
        FieldList *target = ARENA_NEW(arena, FieldList);
        target->field.text = link->system;
        *tail = target;
        tail = &target->next;
        request->request.entry_query.equivalents.text = "true";
    }
}

static bool look_up_batch(LinkCheck *links, MentionBatch *batch, EntrySummary **found, Error *error) {
    Bod *request = request_new(&batch->arena, SERVICE_GET_ENTRIES);
    criteria_add_ids(&batch->arena, &request->request.entry_query.criteria, &links->system, &batch->ids);
    if (batch->has_own_key)
        ask_for_partners(&batch->arena, request, links->check->mapping->links);
    request->request.options.wildcards = WILDCARDS_NONE;
    return lookup_entries(links->client, &batch->arena, request, found, error);
}

static bool fill_batch(LinkCheck *links, SorterRun *run, MentionBatch *batch, Error *error) {
    LinkMention **tail = &batch->mentions;
    TextList *ids = &batch->ids;
    for (size_t count = 0; run->current && ids->count < IDS_A_QUERY && count < MENTIONS_A_QUERY; count++) {
        LinkMention *mention = copy_mention(&batch->arena, &links->system, run->current);
        *tail = mention;
        tail = &mention->next;
        if (links->rows_done < links->check->rows)
            links->rows_done++;
        if (mention->number == OWN_KEY)
            batch->has_own_key = true;
        if (ids->count == 0 || !text_equal(ids->items[ids->count - 1], mention->key.id.text))
            text_list_add(&batch->arena, ids, mention->key.id.text);
        if (!sorter_run_advance(run, error))
            return false;
    }
    return true;
}

static bool check_next_batch(LinkCheck *links, SorterRun *run, MentionBatch *batch, Error *error) {
    if (!fill_batch(links, run, batch, error))
        return false;
    EntrySummary *found = NULL;
    if (links->first_entry && !look_up_batch(links, batch, &found, error))
        return false;
    for (const LinkMention *mention = batch->mentions; mention; mention = mention->next)
        if (!check_mention(links, &batch->arena, mention, found, error))
            return false;
    return check_show_progress(links->check, "looking up row", links->rows_done, links->check->rows, error);
}

static bool declares_system(const ColumnUse *uses, const char *system) {
    for (const ColumnUse *use = uses; use; use = use->next)
        if (use->is_declared && text_equal(use->system, system))
            return true;
    return false;
}

static bool check_system(void *argument, SorterRun *run, Error *error) {
    LinkCheck *links = argument;
    FileCheck *check = links->check;
    const char *source = tuple_text(&run->key, SYSTEM_SOURCE);
    const char *registry = tuple_text(&run->key, SYSTEM_REGISTRY);
    bool is_linked_to = declares_system(check->mapping->links, source);
    links->system = (Identifier){.registry.text = registry, .source.text = source};
    links->is_declared = is_linked_to || declares_system(check->mapping->uses, source);
    links->unknown = (UnknownIdentifiers){0};
    links->rows_done = 0;
    if (!source_find_first_entry(check, links->client, &links->system, &links->first_entry, error))
        return false;
    if (is_linked_to && !links->first_entry && !check->existing_only)
        check_warn(check, WHOLE_FILE, WHOLE_ROW,
                   "%s has no entries in %s yet, so all that are linked to are created", source, registry);
    while (run->current) {
        MentionBatch batch = {0};
        bool is_checked = check_next_batch(links, run, &batch, error);
        arena_free(&batch.arena);
        if (!is_checked)
            return false;
    }
    return unknown_identifiers_warn(&links->unknown, check, links->client, &links->system, error);
}

bool links_check(Sorter *identifiers, FileCheck *check, Error *error) {
    LinkCheck links = {.check = check};
    if (sorter_is_empty(identifiers))
        return true;
    if (!check_connect(check, &links.client, error))
        return false;
    if (!links.client)
        return true;
    bool ok = sorter_each_run(identifiers, SYSTEM_WIDTH, check_system, &links, error);
    if (ok && !check->may_merge)
        ok = merge_conflicts_check(&links.conflicts, check, error);
    merge_conflicts_free(&links.conflicts);
    return ok;
}
