#include "suggest/roster.h"

#include "base/text.h"
#include "client/read/counts.h"
#include "client/read/lookup.h"
#include "suggest/pointers.h"

enum { LONGEST_DESCRIPTION = 200, PROGRESS_EVERY = 2000 };

/* The entries of one side that have some text, each text's in a chain. */
typedef struct {
    Lexicon texts;
    Buffer firsts, nexts; /* places, by text and by place */
} Chains;

typedef struct {
    Roster *roster;
    RosterScope scope;
    Side side;
    const Identifier *home;
    Chains by_cirid[2], by_id[2];
    int64_t done, total;
    Error *error;
} Reading;

static uint32_t *numbers_in(const Buffer *buffer) {
    return (uint32_t *)(void *)buffer->data;
}

/* Every place is added in turn, with NULL if it has no text. */
static void chains_add(Chains *chains, const char *text) {
    uint32_t place = (uint32_t)(chains->nexts.length / sizeof place), next = NOT_MATCHED;
    uint32_t number = text ? lexicon_add(&chains->texts, bytes_of(text)) : LEXICON_ABSENT;
    if (number == chains->firsts.length / sizeof place)
        buffer_append(&chains->firsts, &next, sizeof next);
    if (text) {
        next = numbers_in(&chains->firsts)[number];
        numbers_in(&chains->firsts)[number] = place;
    }
    buffer_append(&chains->nexts, &next, sizeof next);
}

static uint32_t chains_first(const Chains *chains, const char *text) {
    uint32_t number = text ? lexicon_find(&chains->texts, bytes_of(text)) : LEXICON_ABSENT;
    return number == LEXICON_ABSENT ? NOT_MATCHED : numbers_in(&chains->firsts)[number];
}

#define FOR_CHAIN(place, chains, text)                                                                       \
    for (uint32_t place = chains_first(chains, text); (place) != NOT_MATCHED;                                \
         (place) = numbers_in(&(chains)->nexts)[place])

static void chains_free(Chains *chains) {
    lexicon_free(&chains->texts);
    buffer_free(&chains->firsts);
    buffer_free(&chains->nexts);
}

const Listed *roster_entries(const Roster *roster, Side side, size_t *count) {
    *count = roster->sides[side].length / sizeof(Listed);
    return (const Listed *)(void *)roster->sides[side].data;
}

static const Listed *listed_at(const Roster *roster, Side side, uint32_t place) {
    return roster_entries(roster, side, &(size_t){0}) + place;
}

const Listed *roster_matched(const Roster *roster, Side side, uint32_t number) {
    return listed_at(roster, side, numbers_in(&roster->places[side])[number]);
}

Identifier listed_key(const Listed *entry) {
    Identifier key = *entry->home;
    key.id.text = entry->id;
    return key;
}

static bool is_compared(const char *property) {
    static const char *const others[] = {"ParentEntityID", "ChildEntityID", POSSIBLE_PROPERTY,
                                         REJECTED_PROPERTY, NULL};
    return !text_listed(others, property);
}

static const Identifier *home_for(Reading *reading, Identifier key) {
    key.id.text = NULL;
    if (reading->home && identifier_equal(reading->home, &key))
        return reading->home;
    Identifier *home = ARENA_NEW(&reading->roster->arena, Identifier);
    *home = identifier_copy(&reading->roster->arena, &key);
    return reading->home = home;
}

static Listed listed_of(Arena *arena, const Identifier *home, const Entry *entry) {
    const Property *parents = entry_property(entry, "ParentEntityID");
    char *parent = parents && parents->values ? arena_text(arena, parents->values->value.text) : NULL;
    if (parent)
        text_collapse(parent);
    Bytes description =
        text_cut(bytes_of(entry->descriptions ? entry->descriptions->field.text : ""), LONGEST_DESCRIPTION);
    return (Listed){home,
                    arena_text(arena, entry->id.text),
                    arena_text(arena, entry->name.text),
                    description.length ? arena_copy(arena, description.data, description.length) : NULL,
                    arena_text(arena, entry->cirid.text),
                    parent,
                    pointers_copy(arena, entry_property(entry, POSSIBLE_PROPERTY)),
                    pointers_copy(arena, entry_property(entry, REJECTED_PROPERTY)),
                    .number = NOT_MATCHED};
}

/* One whose only partners take no part has nothing to teach, and needs nothing. */
static bool takes_part(const Reading *reading, Listed *listed) {
    bool has_matched_partner = false;
    FOR_CHAIN(place, &reading->by_cirid[SIDE_RIGHT], reading->side == SIDE_LEFT ? listed->cirid : NULL) {
        listed->has_partner = true;
        has_matched_partner |= listed_at(reading->roster, SIDE_RIGHT, place)->number != NOT_MATCHED;
    }
    return listed->is_in_scope && listed->has_partner == has_matched_partner;
}

static bool take_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    Reading *reading = argument;
    Roster *roster = reading->roster;
    Side side = reading->side;
    Listed listed = listed_of(&roster->arena, home_for(reading, key_of(registry, category, entry)), entry);
    listed.is_in_scope = identifier_covers(&(Identifier){.registry.text = reading->scope.registry,
                                                         .category.text = reading->scope.categories[side]},
                                           listed.home);
    if (takes_part(reading, &listed) && !entry_is_retired(entry)) {
        listed.number = matcher_add_entry(roster->matcher, side, entry, is_compared);
        buffer_append(&roster->places[side],
                      &(uint32_t){(uint32_t)(roster->sides[side].length / sizeof listed)}, sizeof(uint32_t));
    }
    buffer_append(&roster->sides[side], &listed, sizeof listed);
    chains_add(&reading->by_cirid[side], listed.cirid);
    chains_add(&reading->by_id[side], listed.id);
    return ++reading->done % PROGRESS_EVERY != 0 ||
           reading->scope.progress(reading->scope.argument, "entry", reading->done, reading->total) ||
           fail(reading->error, ERROR_REFUSED, "interrupted");
}

/* All of a source is read, since an entry out of scope may be a partner or a parent. */
static bool read_side(Reading *reading, Client *client, Side side, Error *error) {
    Roster *roster = reading->roster;
    Bod *request = request_new(&roster->arena, SERVICE_GET_ENTRIES);
    request->request.options.as_of = (AsOf){roster->position ? AS_OF_POSITION : AS_OF_NOW, roster->position};
    criteria_add_key(&roster->arena, &request->request.entry_query.criteria,
                     &(Identifier){.source.text = reading->scope.sources[side]});
    reading->side = side;
    bool read = ask_entries(client, request, take_entry, reading, error);
    roster->position = request->request.options.as_of.value;
    return read;
}

/* The CIRID of its parent, if that is linked to an entry of the other side. */
static const char *linked_parent(const Reading *reading, Side side, const Listed *entry) {
    FOR_CHAIN(place, &reading->by_id[side], entry->parent) {
        const Listed *parent = listed_at(reading->roster, side, place);
        if (text_equal(parent->home->registry.text, entry->home->registry.text) &&
            chains_first(&reading->by_cirid[!side], parent->cirid) != NOT_MATCHED)
            return parent->cirid;
    }
    return NULL;
}

static void tell_rejections(const Reading *reading, Side side, const Listed *entry) {
    json_t *pointers = entry->rejected ? pointers_read(entry->rejected) : NULL;
    for (size_t i = 0; i < json_array_size(pointers); i++) {
        FOR_CHAIN(place, &reading->by_id[!side],
                  pointer_id(json_array_get(pointers, i), reading->scope.sources[!side])) {
            uint32_t other = listed_at(reading->roster, !side, place)->number;
            if (other != NOT_MATCHED)
                matcher_add_rejection(reading->roster->matcher, side == SIDE_LEFT ? entry->number : other,
                                      side == SIDE_LEFT ? other : entry->number);
        }
    }
    json_decref(pointers);
}

static void tell_what_is_known(const Reading *reading, Side side) {
    enum { MOST_PARTNERS_TOLD = 20 };
    const Roster *roster = reading->roster;
    for (uint32_t number = 0; number < roster->places[side].length / sizeof number; number++) {
        const Listed *entry = roster_matched(roster, side, number);
        const char *parent = linked_parent(reading, side, entry);
        if (parent)
            matcher_set_parent(roster->matcher, side, number, parent);
        tell_rejections(reading, side, entry);
        int told = 0;
        FOR_CHAIN(place, &reading->by_cirid[SIDE_RIGHT], side == SIDE_LEFT ? entry->cirid : NULL) {
            if (listed_at(roster, SIDE_RIGHT, place)->number != NOT_MATCHED && told++ < MOST_PARTNERS_TOLD)
                matcher_add_link(roster->matcher, number, listed_at(roster, SIDE_RIGHT, place)->number);
        }
    }
}

static bool check_side(Reading *reading, Client *client, Side side, const SourceTally *sources,
                       Error *error) {
    const RosterScope *scope = &reading->scope;
    Identifier within = {.registry.text = scope->registry,
                         .category.text = scope->categories[side],
                         .source.text = scope->sources[side]};
    Buffer known = {0};
    for (; sources && !text_equal(sources->source.text, within.source.text); sources = sources->next)
        buffer_printf(&known, "%s%s", known.length ? ", " : "; there are ", sources->source.text);
    const char *others = text_take(&reading->roster->arena, &known);
    Located *first = NULL;
    if (!sources)
        return fail(error, ERROR_REFUSED, "no entry has the source \"%s\"%s", within.source.text, others);
    reading->total += position_of(sources->entries);
    return locate_first(client, &reading->roster->arena, &within, NULL, &first, error) &&
           (first ||
            fail(error, ERROR_REFUSED, "source \"%s\" has no entry in that %s%s", within.source.text,
                 within.category.text ? "category" : "registry",
                 side == SIDE_RIGHT && within.category.text ? "; give its own with --to-category" : ""));
}

bool roster_read(Roster *roster, Client *client, const RosterScope *scope, Error *error) {
    Reading reading = {roster, *scope, .error = error};
    const SourceTally *sources;
    roster->matcher = matcher_new();
    bool read = counts_ask(client, &roster->arena, &(CountScope){0}, &sources, error) &&
                check_side(&reading, client, SIDE_LEFT, sources, error) &&
                check_side(&reading, client, SIDE_RIGHT, sources, error) &&
                read_side(&reading, client, SIDE_RIGHT, error) &&
                read_side(&reading, client, SIDE_LEFT, error);
    for (Side side = SIDE_LEFT; read && side <= SIDE_RIGHT; side++)
        tell_what_is_known(&reading, side);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        chains_free(&reading.by_cirid[side]);
        chains_free(&reading.by_id[side]);
    }
    return read;
}

void roster_free(Roster *roster) {
    if (roster->matcher)
        matcher_free(roster->matcher);
    for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
        buffer_free(&roster->sides[side]);
        buffer_free(&roster->places[side]);
    }
    arena_free(&roster->arena);
}
