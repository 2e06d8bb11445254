#include "suggest/decisions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "client/read/lookup.h"
#include "suggest/pointers.h"

enum { DECISIONS_A_READING = 400, MOST_TRIES = 4 };

/* An entry as it is now, and what is to become of its pointers. */
typedef struct Held {
    struct Held *next;
    Identifier key;
    const char *cirid;
    json_t *possible, *rejected;
    bool has_new_possible, has_new_rejected;
    const struct Held *partner; /* that this round links it to */
    Write *write;
} Held;

typedef struct {
    Writing *writing;
    Arena arena;
    Held *entries;
    Write writes[2 * DECISIONS_A_READING];
    size_t write_count;
    Write *writes_of[DECISIONS_A_READING][2]; /* by decision */
} Round;

static bool hold_entry(void *argument, const Registry *registry, const Category *category,
                       const Entry *entry) {
    Round *round = argument;
    Held *held = ARENA_NEW(&round->arena, Held);
    Identifier key = key_of(registry, category, entry);
    *held = (Held){round->entries, identifier_copy(&round->arena, &key),
                   arena_text(&round->arena, entry->cirid.text),
                   pointers_read(entry_property(entry, POSSIBLE_PROPERTY)),
                   .rejected = pointers_read(entry_property(entry, REJECTED_PROPERTY))};
    round->entries = held;
    return true;
}

static bool read_entries(Round *round, Decision *const *decisions, size_t count, Error *error) {
    Bod *request = request_new(&round->arena, SERVICE_GET_ENTRIES);
    TextList ids = {0};
    for (size_t i = 0; i < 2 * count; i++)
        text_list_add(&round->arena, &ids, decisions[i / 2]->keys[i % 2].id.text);
    criteria_add_ids(&round->arena, &request->request.entry_query.criteria, &(Identifier){0}, &ids);
    request->request.entry_query.equivalents.text = "true";
    bool read = ask_entries(round->writing->client, request, hold_entry, round, error);
    round->writing->position = request->request.options.as_of.value;
    return read;
}

static void refuse(const Round *round, Decision *decision, const Identifier *key, const char *why) {
    if (!decision->problem)
        decision->problem =
            arena_printf(round->writing->arena, "%s:%s %s", key->source.text, key->id.text, why);
}

static Held *find_held(Round *round, Decision *decision, int side) {
    const Identifier *key = &decision->keys[side];
    Held *found = NULL;
    for (Held *held = round->entries; held; held = held->next) {
        if (!identifier_covers(key, &held->key))
            continue;
        if (found)
            refuse(round, decision, key, "is in several categories; say which is meant");
        found = held;
    }
    if (!found) {
        decision->is_unregistered = true;
        refuse(round, decision, key, "is not registered");
    }
    return found;
}

static bool are_linked(const Held *one, const Held *other) {
    return one == other || (one->cirid && text_equal(one->cirid, other->cirid));
}

/* In that source: one that it has, or that it or another of its group is about to get. */
static const Held *partner_in(const Round *round, const Held *entry, const char *source) {
    for (const Held *other = round->entries; other; other = other->next) {
        const Held *partner = !are_linked(entry, other)                                      ? NULL
                              : other != entry && text_equal(other->key.source.text, source) ? other
                                                                                             : other->partner;
        if (partner && text_equal(partner->key.source.text, source))
            return partner;
    }
    return NULL;
}

static void plan_link(Round *round, Decision *decision, Held *const *pair, Write **writes) {
    const Held *partner = partner_in(round, pair[0], pair[1]->key.source.text);
    decision->was_so = are_linked(pair[0], pair[1]) || partner == pair[1];
    if (partner && !decision->was_so)
        refuse(round, decision, &pair[0]->key,
               arena_printf(&round->arena, "is linked to %s:%s already", partner->key.source.text,
                            partner->key.id.text));
    if (partner)
        return;
    pair[0]->partner = pair[1];
    writes[0] = &round->writes[round->write_count++];
    *writes[0] = (Write){pair[0]->key, pair[1]->key, .joins_previous = round->write_count > 1};
}

static bool points_at(const json_t *pointers, const Identifier *key) {
    size_t place = 0;
    while (place < json_array_size(pointers) &&
           !text_equal(pointer_id(json_array_get(pointers, place), key->source.text), key->id.text))
        place++;
    return place < json_array_size(pointers);
}

static Write *patch_for(Round *round, Held *held) {
    if (!held->write) {
        held->write = &round->writes[round->write_count++];
        *held->write = (Write){held->key, .joins_previous = round->write_count > 1};
    }
    return held->write;
}

/* A rejection is written on the first entry alone, so that it needs no right to the other's source; and read
 * from both. */
static void plan_rejection(Round *round, Decision *decision, Held *const *pair, Write **writes) {
    const Identifier *other = &pair[1]->key;
    decision->was_so = points_at(pair[0]->rejected, other) || points_at(pair[1]->rejected, &pair[0]->key);
    if (are_linked(pair[0], pair[1]))
        refuse(round, decision, &pair[0]->key, "is linked to that entry; unlink it first");
    if (!pair[0]->rejected)
        refuse(round, decision, &pair[0]->key, "has a property " REJECTED_PROPERTY " that is no JSON array");
    if (decision->problem || decision->was_so)
        return;
    json_array_append_new(pair[0]->rejected, pointer_new(other->id.text, other->source.text));
    pair[0]->has_new_rejected = true;
    pair[0]->has_new_possible |= pointers_remove(pair[0]->possible, other->id.text, other->source.text);
    writes[0] = patch_for(round, pair[0]);
}

static void plan_reopening(Round *round, Decision *decision, Held *const *pair, Write **writes) {
    for (int side = 0; side <= 1; side++) {
        if (pointers_remove(pair[side]->rejected, pair[!side]->key.id.text, pair[!side]->key.source.text)) {
            pair[side]->has_new_rejected = true;
            writes[side] = patch_for(round, pair[side]);
        }
    }
    decision->was_so = !writes[0] && !writes[1];
}

static void finish_patches(Round *round) {
    for (Held *held = round->entries; held; held = held->next) {
        if (held->has_new_rejected)
            held->write->properties = pointers_write(&round->arena, REJECTED_PROPERTY, held->rejected);
        if (held->has_new_rejected && held->has_new_possible)
            held->write->properties->next = pointers_write(&round->arena, POSSIBLE_PROPERTY, held->possible);
        json_decref(held->possible);
        json_decref(held->rejected);
    }
}

/* One reading and one command. `is_outdated` says that another writer came between them. */
static bool try_round(Round *round, Decision *const *decisions, size_t count, bool *is_outdated,
                      Error *error) {
    bool going = read_entries(round, decisions, count, error);
    for (size_t i = 0; going && i < count; i++) {
        Decision *decision = decisions[i];
        decision->problem = NULL;
        Held *pair[] = {find_held(round, decision, 0), find_held(round, decision, 1)};
        if (pair[0] == pair[1])
            refuse(round, decision, decision->keys, "is named twice");
        if (pair[0] && pair[1] && !decision->problem)
            (decision->kind == DECISION_SAME ? plan_link
             : decision->kind == DECISION_NOT_SAME
                 ? plan_rejection
                 : plan_reopening)(round, decision, pair, round->writes_of[i]);
    }
    finish_patches(round);
    going = going && writes_send(round->writing, round->writes, round->write_count, error);
    for (size_t i = 0; i < 2 * count; i++) {
        const Write *write = round->writes_of[i / 2][i % 2];
        if (write && write->problem)
            decisions[i / 2]->problem = write->problem;
    }
    *is_outdated = round->write_count > 0 && round->writes->is_outdated;
    return going;
}

static bool apply_some(Writing *writing, Decision *const *decisions, size_t count, Error *error) {
    bool going = true, is_outdated = true;
    for (int tries = 0; going && is_outdated && tries < MOST_TRIES; tries++) {
        Round *round = memory_zeroed(sizeof *round);
        round->writing = writing;
        going = try_round(round, decisions, count, &is_outdated, error);
        arena_free(&round->arena);
        free(round);
    }
    return going;
}

bool decisions_apply(Writing *writing, Decision *decisions, size_t count, Error *error) {
    for (size_t i = 0; i < count; i++)
        decisions[i].problem = "it was not sent";
    for (int of_links = 0; of_links <= 1; of_links++) {
        Decision *some[DECISIONS_A_READING];
        for (size_t next = 0, taken; next < count;) {
            for (taken = 0; next < count && taken < DECISIONS_A_READING; next++)
                if ((decisions[next].kind == DECISION_SAME) == of_links)
                    some[taken++] = &decisions[next];
            if (taken > 0 && !apply_some(writing, some, taken, error))
                return false;
        }
    }
    return true;
}

DecisionTally decisions_count(const Decision *decisions, size_t count) {
    DecisionTally tally = {0};
    for (const Decision *decision = decisions; decision < decisions + count; decision++)
        ++*(decision->problem                 ? &tally.refused
            : decision->was_so                ? &tally.unchanged
            : decision->kind == DECISION_SAME ? &tally.linked
                                              : &tally.rejected);
    return tally;
}
