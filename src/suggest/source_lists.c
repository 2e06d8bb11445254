#include "suggest/source_lists.h"

#include "base/text.h"
#include "client/read/counts.h"
#include "client/read/lookup.h"
#include "suggest/references.h"

enum { LONGEST_DESCRIPTION = 200, PROGRESS_EVERY = 2000, MAX_LINKS_PER_ENTRY = 20 };

#define END_OF_CHAIN UINT32_MAX

/* A multimap from a text to the indexes of the entries that have it. Each text's form a chain. */
typedef struct {
    Lexicon texts;
    ARRAY_OF(uint32_t) first_by_text;
    ARRAY_OF(uint32_t) next_by_entry;
} EntriesByText;

typedef struct {
    SourceLists *lists;
    MatchScope scope;
    Side side;
    const Identifier *last_home;
    EntriesByText by_cirid[2], by_id[2];
    int64_t done, total;
    Error *error;
} SourceReader;

/* Every entry must be added in turn, with NULL if it has no text. */
static void entries_by_text_add(EntriesByText *map, const char *text) {
    if (!text) {
        ARRAY_ADD(&map->next_by_entry, END_OF_CHAIN);
        return;
    }
    uint32_t entry = (uint32_t)map->next_by_entry.count;
    uint32_t number = lexicon_add(&map->texts, bytes_of(text));
    if (number == map->first_by_text.count)
        ARRAY_ADD(&map->first_by_text, END_OF_CHAIN);
    ARRAY_ADD(&map->next_by_entry, map->first_by_text.items[number]);
    map->first_by_text.items[number] = entry;
}

/* No entry has the text NULL. */
static uint32_t entries_by_text_first(const EntriesByText *map, const char *text) {
    uint32_t number = text ? lexicon_find(&map->texts, bytes_of(text)) : LEXICON_ABSENT;
    return number == LEXICON_ABSENT ? END_OF_CHAIN : map->first_by_text.items[number];
}

#define FOR_EACH_WITH_TEXT(index, map, text)                                                                 \
    for (uint32_t index = entries_by_text_first(map, text); (index) != END_OF_CHAIN;                         \
         (index) = (map)->next_by_entry.items[index])

static void entries_by_text_free(EntriesByText *map) {
    lexicon_free(&map->texts);
    ARRAY_FREE(&map->first_by_text);
    ARRAY_FREE(&map->next_by_entry);
}

static const SourceEntry *entry_at(const SourceLists *lists, Side side, uint32_t index) {
    return &lists->entries[side].items[index];
}

const SourceEntry *source_lists_matched_entry(const SourceLists *lists, Side side, uint32_t number) {
    return entry_at(lists, side, lists->by_number[side].items[number]);
}

Identifier source_entry_key(const SourceEntry *entry) {
    Identifier key = *entry->home;
    key.id.text = entry->id;
    return key;
}

static bool is_compared(const char *property) {
    static const char *const others[] = {PARENT_PROPERTY, "ChildEntityID", POSSIBLE_PROPERTY,
                                         REJECTED_PROPERTY, NULL};
    return !text_is_listed(others, property);
}

/* Entries that follow each other in one category share one copy. */
static const Identifier *intern_home(SourceReader *reader, Identifier key) {
    key.id.text = NULL;
    if (reader->last_home && identifier_equal(reader->last_home, &key))
        return reader->last_home;
    Identifier *home = ARENA_NEW(&reader->lists->arena, Identifier);
    *home = identifier_copy(&reader->lists->arena, &key);
    reader->last_home = home;
    return home;
}

static SourceEntry copy_entry(Arena *arena, const Identifier *home, const Entry *entry) {
    const Property *parents = entry_property(entry, PARENT_PROPERTY);
    char *parent = parents && parents->values ? arena_text(arena, parents->values->value.text) : NULL;
    if (parent)
        text_collapse_spaces(parent);
    Bytes description = text_truncate(bytes_of(entry->descriptions ? entry->descriptions->field.text : ""),
                                      LONGEST_DESCRIPTION);
    return (SourceEntry){
        .home = home,
        .id = arena_text(arena, entry->id.text),
        .name = arena_text(arena, entry->name.text),
        .description = description.length ? arena_copy(arena, description.data, description.length) : NULL,
        .cirid = arena_text(arena, entry->cirid.text),
        .parent = parent,
        .possible = property_copy_values(arena, entry_property(entry, POSSIBLE_PROPERTY)),
        .rejected = property_copy_values(arena, entry_property(entry, REJECTED_PROPERTY)),
        .number = NOT_IN_MATCHER,
    };
}

static bool has_partner_in_matcher(const SourceReader *reader, const SourceEntry *left) {
    FOR_EACH_WITH_TEXT(index, &reader->by_cirid[SIDE_RIGHT], left->cirid) {
        if (entry_at(reader->lists, SIDE_RIGHT, index)->number != NOT_IN_MATCHER)
            return true;
    }
    return false;
}

static bool take_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    SourceReader *reader = argument;
    SourceLists *lists = reader->lists;
    const MatchScope *scope = &reader->scope;
    Side side = reader->side;
    SourceEntry copy =
        copy_entry(&lists->arena, intern_home(reader, identifier_of_entry(registry, category, entry)), entry);
    Identifier within = {.registry.text = scope->registry, .category.text = scope->categories[side]};
    copy.is_in_scope = identifier_covers(&within, copy.home);
    if (side == SIDE_LEFT)
        copy.has_partner = entries_by_text_first(&reader->by_cirid[SIDE_RIGHT], copy.cirid) != END_OF_CHAIN;

    /* An entry whose only partners are not in the matcher has nothing to teach it, and needs no suggestion.
     */
    bool is_of_use = !copy.has_partner || has_partner_in_matcher(reader, &copy);
    if (copy.is_in_scope && is_of_use && !entry_is_retired(entry)) {
        copy.number = matcher_add_entry(lists->matcher, side, entry, is_compared);
        ARRAY_ADD(&lists->by_number[side], (uint32_t)lists->entries[side].count);
    }
    ARRAY_ADD(&lists->entries[side], copy);
    entries_by_text_add(&reader->by_cirid[side], copy.cirid);
    entries_by_text_add(&reader->by_id[side], copy.id);

    reader->done++;
    if (reader->done % PROGRESS_EVERY == 0 &&
        !scope->progress(scope->argument, "entry", reader->done, reader->total))
        return fail(reader->error, ERROR_REFUSED, "interrupted");
    return true;
}

/* All of a source is read, since an entry out of scope may be a partner or a parent. */
static bool read_side(SourceReader *reader, Client *client, Side side, Error *error) {
    SourceLists *lists = reader->lists;
    Bod *request = request_new(&lists->arena, SERVICE_GET_ENTRIES);
    request->request.options.as_of = (AsOf){lists->position ? AS_OF_POSITION : AS_OF_NOW, lists->position};
    criteria_add_key(&lists->arena, &request->request.entry_query.criteria,
                     &(Identifier){.source.text = reader->scope.sources[side]});
    reader->side = side;
    bool read = request_for_each_entry(client, request, take_entry, reader, error);
    lists->position = request->request.options.as_of.value;
    return read;
}

/* The CIRID of its parent, if that is linked to an entry of the other side. */
static const char *linked_parent(const SourceReader *reader, Side side, const SourceEntry *entry) {
    FOR_EACH_WITH_TEXT(index, &reader->by_id[side], entry->parent) {
        const SourceEntry *parent = entry_at(reader->lists, side, index);
        if (text_equal(parent->home->registry.text, entry->home->registry.text) &&
            entries_by_text_first(&reader->by_cirid[side_opposite(side)], parent->cirid) != END_OF_CHAIN)
            return parent->cirid;
    }
    return NULL;
}

static void add_rejections(const SourceReader *reader, Side side, const SourceEntry *entry) {
    if (!entry->rejected)
        return;
    Side other_side = side_opposite(side);
    json_t *references = references_parse(entry->rejected);
    for (size_t i = 0; i < json_array_size(references); i++) {
        const char *id =
            reference_id_in_source(json_array_get(references, i), reader->scope.sources[other_side]);
        FOR_EACH_WITH_TEXT(index, &reader->by_id[other_side], id) {
            uint32_t other = entry_at(reader->lists, other_side, index)->number;
            if (other == NOT_IN_MATCHER)
                continue;
            if (side == SIDE_LEFT)
                matcher_add_rejection(reader->lists->matcher, entry->number, other);
            else
                matcher_add_rejection(reader->lists->matcher, other, entry->number);
        }
    }
    json_decref(references);
}

static void add_links(const SourceReader *reader, const SourceEntry *left) {
    int added = 0;
    FOR_EACH_WITH_TEXT(index, &reader->by_cirid[SIDE_RIGHT], left->cirid) {
        uint32_t right = entry_at(reader->lists, SIDE_RIGHT, index)->number;
        if (right == NOT_IN_MATCHER)
            continue;
        matcher_add_link(reader->lists->matcher, left->number, right);
        added++;
        if (added == MAX_LINKS_PER_ENTRY)
            return;
    }
}

/* Gives the matcher the parents, the rejections and the links of one side's entries. */
static void add_known_relations(const SourceReader *reader, Side side) {
    const SourceLists *lists = reader->lists;
    for (uint32_t number = 0; number < lists->by_number[side].count; number++) {
        const SourceEntry *entry = source_lists_matched_entry(lists, side, number);
        const char *parent = linked_parent(reader, side, entry);
        if (parent)
            matcher_set_parent(lists->matcher, side, number, parent);
        add_rejections(reader, side, entry);
        if (side == SIDE_LEFT)
            add_links(reader, entry);
    }
}

static bool fail_for_unknown_source(const char *source, const SourceTally *sources, Error *error) {
    Buffer known = {0};
    for (const SourceTally *tally = sources; tally; tally = tally->next)
        buffer_printf(&known, "%s%s", known.length ? ", " : "", tally->source.text);
    fail(error, ERROR_REFUSED, "no entry has the source \"%s\"", source);
    if (sources)
        error_add_hint(error, "there are %s", buffer_text(&known));
    buffer_free(&known);
    return false;
}

/* Fails unless the side has an entry in the scope. It also adds the source's size to the total. */
static bool check_side(SourceReader *reader, Client *client, Side side, const SourceTally *sources,
                       Error *error) {
    const char *source = reader->scope.sources[side];
    const char *category = reader->scope.categories[side];
    const SourceTally *tally = sources;
    while (tally && !text_equal(tally->source.text, source))
        tally = tally->next;
    if (!tally)
        return fail_for_unknown_source(source, sources, error);
    reader->total += position_from_field(tally->entries);

    Identifier within = {
        .registry.text = reader->scope.registry, .category.text = category, .source.text = source};
    EntrySummary *first = NULL;
    if (!lookup_first_entry(client, &reader->lists->arena, &within, NULL, &first, error))
        return false;
    if (first)
        return true;
    fail(error, ERROR_REFUSED, "source \"%s\" has no entry in that %s", source,
         category ? "category" : "registry");
    if (side == SIDE_RIGHT && category)
        error_add_hint(error, "give its own with " PARAMETER("to-category"));
    return false;
}

/* The right side goes first, since a left entry's partners must be known when it is read. */
static bool read_both_sides(SourceReader *reader, Client *client, Error *error) {
    const SourceTally *sources;
    if (!counts_read(client, &reader->lists->arena, &(CountScope){0}, &sources, error))
        return false;
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++)
        if (!check_side(reader, client, side, sources, error))
            return false;
    if (!read_side(reader, client, SIDE_RIGHT, error))
        return false;
    if (!read_side(reader, client, SIDE_LEFT, error))
        return false;
    add_known_relations(reader, SIDE_LEFT);
    add_known_relations(reader, SIDE_RIGHT);
    return true;
}

bool source_lists_read(SourceLists *lists, Client *client, const MatchScope *scope, Error *error) {
    SourceReader reader = {lists, *scope, .error = error};
    lists->matcher = matcher_new();
    bool was_read = read_both_sides(&reader, client, error);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        entries_by_text_free(&reader.by_cirid[side]);
        entries_by_text_free(&reader.by_id[side]);
    }
    return was_read;
}

void source_lists_free(SourceLists *lists) {
    if (lists->matcher)
        matcher_free(lists->matcher);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        ARRAY_FREE(&lists->entries[side]);
        ARRAY_FREE(&lists->by_number[side]);
    }
    arena_free(&lists->arena);
}
