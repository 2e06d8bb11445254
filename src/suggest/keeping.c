/* keeping.c: writing suggestions to the registry, as links or as the standard's property. */
#include <stdlib.h>

#include "base/text.h"
#include "suggest/pointers.h"
#include "suggest/suggestions.h"

/* Links to one group go together, since the first changes what the others rest on. */
static int compare_groups(const Proposal *one, const Proposal *other) {
    int order = strcmp(text_or(one->right->cirid, ""), text_or(other->right->cirid, ""));
    return order || one->right->cirid ? order : (one->right > other->right) - (one->right < other->right);
}

static int compare_accepted(const void *a, const void *b) {
    const Proposal *one = *(const Proposal *const *)a, *other = *(const Proposal *const *)b;
    int order = compare_groups(one, other);
    return order ? order : (one > other) - (one < other);
}

/* Left entries that are one thing already get one partner, the likeliest: two would become one thing too. */
static size_t choose_accepted(const Suggestions *found, int64_t least, const Proposal **chosen) {
    Lexicon groups = {0};
    size_t count = 0;
    for (const Proposal *proposal = found->all; proposal < found->all + found->count; proposal++) {
        uint32_t seen = groups.count;
        if (proposal->rank == 1 && proposal->percent >= least &&
            (!proposal->left->cirid || lexicon_add(&groups, bytes_of(proposal->left->cirid)) == seen))
            chosen[count++] = proposal;
    }
    lexicon_free(&groups);
    qsort(chosen, count, sizeof(Proposal *), compare_accepted);
    return count;
}

static bool accept_links(Suggestions *found, Writing *writing, int64_t least, Write **writes, size_t *count,
                         Error *error) {
    const Proposal **chosen = ARENA_ARRAY(writing->arena, const Proposal *, found->count + 1);
    *count = choose_accepted(found, least, chosen);
    *writes = ARENA_ARRAY(writing->arena, Write, *count + 1);
    for (size_t i = 0; i < *count; i++)
        (*writes)[i] = (Write){listed_key(chosen[i]->left), listed_key(chosen[i]->right),
                               .joins_previous = i > 0 && compare_groups(chosen[i - 1], chosen[i]) == 0};
    writing->position = found->roster.position;
    bool sent = writes_send(writing, *writes, *count, error);
    for (size_t i = 0; i < *count; i++)
        found->is_accepted[chosen[i]->left->number] = !(*writes)[i].problem;
    found->accepted_at = writing->written->last;
    return sent;
}

static json_t *with_proposals(json_t *pointers, const Suggestions *found, const Proposal *first) {
    for (const Proposal *proposal = first;
         proposal && proposal < found->all + found->count && proposal->left == first->left; proposal++) {
        json_t *pointer = pointer_new(proposal->right->id, found->to);
        json_object_set_new(pointer, "PercentLikelihood", json_integer(proposal->percent));
        json_array_append_new(pointers, pointer);
    }
    return pointers;
}

/* NULL if it is to stay as it is. What it has for other sources stays in any case, wherever in the array that
 * is. */
static Property *revised_pointers(Arena *arena, const Suggestions *found, const Listed *entry,
                                  const Proposal *first) {
    json_t *all = entry->possible || first ? pointers_read(entry->possible) : NULL, *held = json_array(),
           *due = with_proposals(json_array(), found, first);
    for (size_t i = 0; i < json_array_size(all); i++)
        if (pointer_id(json_array_get(all, i), found->to))
            json_array_append(held, json_array_get(all, i));
    pointers_remove(all, NULL, found->to);
    Property *revised = all && !json_equal(held, due) && json_array_extend(all, due) == 0
                            ? pointers_write(arena, POSSIBLE_PROPERTY, all)
                            : NULL;
    json_decref(all);
    json_decref(held);
    json_decref(due);
    return revised;
}

static size_t add_patches(const Suggestions *found, Arena *arena, bool of_accepted, Buffer *writes) {
    size_t count, before = writes->length;
    const Listed *entries = roster_entries(&found->roster, SIDE_LEFT, &count);
    const Proposal **firsts = ARENA_ARRAY(arena, const Proposal *, count + 1);
    for (size_t i = 0; !of_accepted && i < found->count; i++)
        if (found->all[i].rank == 1)
            firsts[found->all[i].left - entries] = &found->all[i];
    for (size_t i = 0; i < count; i++) {
        bool is_accepted = entries[i].number != NOT_MATCHED && found->is_accepted[entries[i].number];
        Property *revised = entries[i].is_in_scope && is_accepted == of_accepted
                                ? revised_pointers(arena, found, &entries[i], firsts[i])
                                : NULL;
        if (revised)
            buffer_append(writes, &(Write){listed_key(&entries[i]), .properties = revised}, sizeof(Write));
    }
    return (writes->length - before) / sizeof(Write);
}

/* An entry that has just been linked was unchanged up to then. */
static bool save_pointers(const Suggestions *found, Writing *writing, Write **writes, size_t *count,
                          Error *error) {
    Buffer all = {0};
    size_t open = add_patches(found, writing->arena, false, &all),
           accepted = add_patches(found, writing->arena, true, &all);
    *count = open + accepted;
    *writes = ARENA_ARRAY(writing->arena, Write, *count + 1);
    if (all.length)
        memcpy(*writes, all.data, all.length);
    buffer_free(&all);
    Writing later = *writing;
    writing->position = found->roster.position;
    later.position = found->accepted_at ? found->accepted_at : writing->position;
    return writes_send(writing, *writes, open, error) && writes_send(&later, *writes + open, accepted, error);
}

bool suggestions_keep(Suggestions *found, Writing *writing, const SuggestSettings *settings, Writes *links,
                      Writes *saved, Error *error) {
    *links = *saved = (Writes){0};
    return (settings->accept == NO_PERCENT ||
            accept_links(found, writing, settings->accept, &links->all, &links->count, error)) &&
           (!settings->save || save_pointers(found, writing, &saved->all, &saved->count, error));
}
