#include "suggest/decisions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "base/text.h"
#include "client/read/lookup.h"
#include "suggest/references.h"

enum { DECISIONS_PER_BATCH = 400, MOST_TRIES = 4 };

/* An entry as it is now, and what is to become of its references. */
typedef struct CurrentEntry {
    struct CurrentEntry *next;
    Identifier key;
    const char *cirid;
    json_t *possible, *rejected;
    bool has_new_possible, has_new_rejected;
    const struct CurrentEntry *partner; /* that this batch links it to */
    ConditionalWrite *write;
} CurrentEntry;

typedef struct {
    WriteContext *writing;
    Arena arena;
    CurrentEntry *entries;
    ConditionalWrite writes[2 * DECISIONS_PER_BATCH];
    size_t write_count;
    ConditionalWrite *writes_of[DECISIONS_PER_BATCH][2]; /* by decision */
} DecisionBatch;

static bool remember_entry(void *argument, const Registry *registry, const Category *category,
                           const Entry *entry) {
    DecisionBatch *batch = argument;
    CurrentEntry *current = ARENA_NEW(&batch->arena, CurrentEntry);
    Identifier key = identifier_of_entry(registry, category, entry);
    *current = (CurrentEntry){
        .next = batch->entries,
        .key = identifier_copy(&batch->arena, &key),
        .cirid = arena_text(&batch->arena, entry->cirid.text),
        .possible = references_parse(entry_property(entry, POSSIBLE_PROPERTY)),
        .rejected = references_parse(entry_property(entry, REJECTED_PROPERTY)),
    };
    batch->entries = current;
    return true;
}

static bool read_entries(DecisionBatch *batch, Decision *const *decisions, size_t count, Error *error) {
    Bod *request = request_new(&batch->arena, SERVICE_GET_ENTRIES);
    TextList ids = {0};
    for (size_t i = 0; i < count; i++) {
        text_list_add(&batch->arena, &ids, decisions[i]->keys[0].id.text);
        text_list_add(&batch->arena, &ids, decisions[i]->keys[1].id.text);
    }
    criteria_add_ids(&batch->arena, &request->request.entry_query.criteria, &(Identifier){0}, &ids);
    request->request.entry_query.equivalents.text = "true";
    bool read = request_for_each_entry(batch->writing->client, request, remember_entry, batch, error);
    batch->writing->position = request->request.options.as_of.value;
    return read;
}

static void refuse(const DecisionBatch *batch, Decision *decision, const Identifier *key, const char *why) {
    if (!decision->problem)
        decision->problem =
            arena_printf(batch->writing->arena, "%s:%s %s", key->source.text, key->id.text, why);
}

static CurrentEntry *find_named_entry(DecisionBatch *batch, Decision *decision, int side) {
    const Identifier *key = &decision->keys[side];
    CurrentEntry *found = NULL;
    for (CurrentEntry *current = batch->entries; current; current = current->next) {
        if (!identifier_covers(key, &current->key))
            continue;
        if (found)
            refuse(batch, decision, key, "is in several categories; say which is meant");
        found = current;
    }
    if (!found) {
        decision->is_unregistered = true;
        refuse(batch, decision, key, "is not registered");
    }
    return found;
}

static bool are_linked(const CurrentEntry *one, const CurrentEntry *other) {
    return one == other || (one->cirid && text_equal(one->cirid, other->cirid));
}

/* One that the entry has, or that it or another of its group is about to get. */
static const CurrentEntry *find_partner_in_source(const DecisionBatch *batch, const CurrentEntry *entry,
                                                  const char *source) {
    for (const CurrentEntry *other = batch->entries; other; other = other->next) {
        if (!are_linked(entry, other))
            continue;
        if (other != entry && text_equal(other->key.source.text, source))
            return other;
        if (other->partner && text_equal(other->partner->key.source.text, source))
            return other->partner;
    }
    return NULL;
}

/* All of a batch's writes go in one command. */
static ConditionalWrite *add_write(DecisionBatch *batch, const Identifier *key) {
    ConditionalWrite *write = &batch->writes[batch->write_count];
    *write = (ConditionalWrite){.key = *key, .joins_previous = batch->write_count > 0};
    batch->write_count++;
    return write;
}

static void plan_link(DecisionBatch *batch, Decision *decision, CurrentEntry *const *pair,
                      ConditionalWrite **writes) {
    const CurrentEntry *partner = find_partner_in_source(batch, pair[0], pair[1]->key.source.text);
    decision->was_already_true = are_linked(pair[0], pair[1]) || partner == pair[1];
    if (partner && !decision->was_already_true)
        refuse(batch, decision, &pair[0]->key,
               arena_printf(&batch->arena, "is linked to %s:%s already", partner->key.source.text,
                            partner->key.id.text));
    if (partner)
        return;
    pair[0]->partner = pair[1];
    writes[0] = add_write(batch, &pair[0]->key);
    writes[0]->other = pair[1]->key;
}

static bool has_rejected(const CurrentEntry *entry, const CurrentEntry *other) {
    return references_contain(entry->rejected, other->key.id.text, other->key.source.text);
}

static ConditionalWrite *patch_for(DecisionBatch *batch, CurrentEntry *current) {
    if (!current->write)
        current->write = add_write(batch, &current->key);
    return current->write;
}

/* A rejection is written on the first entry alone, so that it needs no right to the other's source; and read
 * from both. */
static void plan_rejection(DecisionBatch *batch, Decision *decision, CurrentEntry *const *pair,
                           ConditionalWrite **writes) {
    const Identifier *other = &pair[1]->key;
    decision->was_already_true = has_rejected(pair[0], pair[1]) || has_rejected(pair[1], pair[0]);
    if (are_linked(pair[0], pair[1]))
        refuse(batch, decision, &pair[0]->key, "is linked to that entry; unlink it first");
    if (!pair[0]->rejected)
        refuse(batch, decision, &pair[0]->key, "has a property " REJECTED_PROPERTY " that is no JSON array");
    if (decision->problem || decision->was_already_true)
        return;
    json_array_append_new(pair[0]->rejected, reference_new(other->id.text, other->source.text));
    pair[0]->has_new_rejected = true;
    if (references_remove(pair[0]->possible, other->id.text, other->source.text))
        pair[0]->has_new_possible = true;
    writes[0] = patch_for(batch, pair[0]);
}

static void plan_reopening(DecisionBatch *batch, Decision *decision, CurrentEntry *const *pair,
                           ConditionalWrite **writes) {
    for (int side = 0; side <= 1; side++) {
        const Identifier *other = &pair[1 - side]->key;
        if (references_remove(pair[side]->rejected, other->id.text, other->source.text)) {
            pair[side]->has_new_rejected = true;
            writes[side] = patch_for(batch, pair[side]);
        }
    }
    decision->was_already_true = !writes[0] && !writes[1];
}

static void finish_patches(DecisionBatch *batch) {
    for (CurrentEntry *current = batch->entries; current; current = current->next) {
        if (current->has_new_rejected)
            current->write->properties =
                references_to_property(&batch->arena, REJECTED_PROPERTY, current->rejected);
        if (current->has_new_rejected && current->has_new_possible)
            current->write->properties->next =
                references_to_property(&batch->arena, POSSIBLE_PROPERTY, current->possible);
        json_decref(current->possible);
        json_decref(current->rejected);
    }
}

static void plan_decision(DecisionBatch *batch, Decision *decision, ConditionalWrite **writes) {
    decision->problem = NULL;
    CurrentEntry *pair[2];
    pair[0] = find_named_entry(batch, decision, 0);
    pair[1] = find_named_entry(batch, decision, 1);
    if (pair[0] == pair[1])
        refuse(batch, decision, &decision->keys[0], "is named twice");
    if (!pair[0] || !pair[1] || decision->problem)
        return;
    switch (decision->kind) {
    case DECISION_SAME:
        plan_link(batch, decision, pair, writes);
        break;
    case DECISION_NOT_SAME:
        plan_rejection(batch, decision, pair, writes);
        break;
    case DECISION_REOPENED:
        plan_reopening(batch, decision, pair, writes);
        break;
    }
}

/* One reading and one command. */
static bool try_batch(DecisionBatch *batch, Decision *const *decisions, size_t count, Error *error) {
    bool was_read = read_entries(batch, decisions, count, error);
    for (size_t i = 0; was_read && i < count; i++)
        plan_decision(batch, decisions[i], batch->writes_of[i]);
    finish_patches(batch);
    if (!was_read)
        return false;

    bool was_sent = conditional_writes_send(batch->writing, batch->writes, batch->write_count, error);
    for (size_t i = 0; i < count; i++) {
        for (int side = 0; side <= 1; side++) {
            const ConditionalWrite *write = batch->writes_of[i][side];
            if (write && write->problem)
                decisions[i]->problem = write->problem;
        }
    }
    return was_sent;
}

/* Tries again if another writer came between the reading and the command. */
static bool apply_batch(WriteContext *writing, Decision *const *decisions, size_t count, Error *error) {
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        DecisionBatch *batch = memory_zeroed(sizeof *batch);
        batch->writing = writing;
        bool was_answered = try_batch(batch, decisions, count, error);
        bool is_outdated = batch->write_count > 0 && batch->writes[0].is_outdated;
        arena_free(&batch->arena);
        free(batch);
        if (!was_answered || !is_outdated)
            return was_answered;
    }
    return true;
}

typedef enum { AS_PATCH, AS_LINK } WriteKind;

static bool apply_all_of_kind(WriteContext *writing, WriteKind wanted, Decision *decisions, size_t count,
                              Error *error) {
    Decision *batch[DECISIONS_PER_BATCH];
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        WriteKind kind = decisions[i].kind == DECISION_SAME ? AS_LINK : AS_PATCH;
        if (kind == wanted)
            batch[taken++] = &decisions[i];
        bool is_complete = taken == DECISIONS_PER_BATCH || (taken > 0 && i + 1 == count);
        if (!is_complete)
            continue;
        if (!apply_batch(writing, batch, taken, error))
            return false;
        taken = 0;
    }
    return true;
}

bool decisions_apply(WriteContext *writing, Decision *decisions, size_t count, Error *error) {
    for (size_t i = 0; i < count; i++)
        decisions[i].problem = "it was not sent";
    if (!apply_all_of_kind(writing, AS_PATCH, decisions, count, error))
        return false;
    return apply_all_of_kind(writing, AS_LINK, decisions, count, error);
}

DecisionTally decisions_tally(const Decision *decisions, size_t count) {
    DecisionTally tally = {0};
    for (const Decision *decision = decisions; decision < decisions + count; decision++) {
        if (decision->problem)
            tally.refused++;
        else if (decision->was_already_true)
            tally.unchanged++;
        else if (decision->kind == DECISION_SAME)
            tally.linked++;
        else
            tally.rejected++;
    }
    return tally;
}
