/* saving.c: writing suggestions to the registry, as links or as the standard's property. */
#include <stdlib.h>

#include "base/text.h"
#include "suggest/references.h"
#include "suggest/suggestions.h"

typedef ARRAY_OF(ConditionalWrite) PatchList;

/* Links to one group go together, since the first changes what the others rest on. An entry with no CIRID is
 * a group of its own. */
static int compare_right_groups(const SuggestionRow *one, const SuggestionRow *other) {
    if (one->right->cirid || other->right->cirid)
        return strcmp(text_or(one->right->cirid, ""), text_or(other->right->cirid, ""));
    if (one->right == other->right)
        return 0;
    return one->right < other->right ? -1 : 1;
}

static int compare_accepted(const void *a, const void *b) {
    const SuggestionRow *one = *(const SuggestionRow *const *)a;
    const SuggestionRow *other = *(const SuggestionRow *const *)b;
    int order = compare_right_groups(one, other);
    if (order != 0 || one == other)
        return order;
    return one < other ? -1 : 1;
}

/* Left entries that are one thing already get one partner, the likeliest: two would become one thing too. */
static size_t choose_accepted(const Suggestions *found, int64_t min_percent, const SuggestionRow **chosen) {
    Lexicon left_groups = {0};
    size_t count = 0;
    for (const SuggestionRow *row = found->all; row < found->all + found->count; row++) {
        if (row->rank != 1 || row->percent < min_percent)
            continue;
        if (row->left->cirid) {
            if (lexicon_find(&left_groups, bytes_of(row->left->cirid)) != LEXICON_ABSENT)
                continue;
            lexicon_add(&left_groups, bytes_of(row->left->cirid));
        }
        chosen[count++] = row;
    }
    lexicon_free(&left_groups);
    qsort(chosen, count, sizeof(SuggestionRow *), compare_accepted);
    return count;
}

static bool link_accepted(Suggestions *found, WriteContext *writing, int64_t min_percent, Writes *links,
                          Error *error) {
    const SuggestionRow **chosen = ARENA_ARRAY(writing->arena, const SuggestionRow *, found->count + 1);
    links->count = choose_accepted(found, min_percent, chosen);
    links->all = ARENA_ARRAY(writing->arena, ConditionalWrite, links->count + 1);
    for (size_t i = 0; i < links->count; i++) {
        links->all[i] = (ConditionalWrite){
            .key = source_entry_key(chosen[i]->left),
            .other = source_entry_key(chosen[i]->right),
            .joins_previous = i > 0 && compare_right_groups(chosen[i - 1], chosen[i]) == 0,
        };
    }
    writing->position = found->source_lists.position;
    bool was_sent = conditional_writes_send(writing, links->all, links->count, error);
    for (size_t i = 0; i < links->count; i++)
        found->is_accepted[chosen[i]->left->number] = !links->all[i].problem;
    found->accepted_at = writing->written->last;
    return was_sent;
}

/* For the rows of one left entry, which start at `first`. That is NULL if it has none. */
static json_t *references_of_rows(const Suggestions *found, const SuggestionRow *first) {
    json_t *references = json_array();
    if (!first)
        return references;
    for (const SuggestionRow *row = first; row < found->all + found->count && row->left == first->left;
         row++) {
        json_t *reference = reference_new(row->right->id, found->to);
        json_object_set_new(reference, "PercentLikelihood", json_integer(row->percent));
        json_array_append_new(references, reference);
    }
    return references;
}

/* NULL if the property is to stay as it is. What it has for other sources stays in any case, wherever in the
 * array that is. */
static Property *revise_property(Arena *arena, const Suggestions *found, const SourceEntry *entry,
                                 const SuggestionRow *first) {
    if (!entry->possible && !first)
        return NULL;
    json_t *all = references_parse(entry->possible);
    if (!all)
        return NULL;
    json_t *stored = json_array();
    for (size_t i = 0; i < json_array_size(all); i++)
        if (reference_id_in_source(json_array_get(all, i), found->to))
            json_array_append(stored, json_array_get(all, i));

    json_t *wanted = references_of_rows(found, first);
    Property *revised = NULL;
    if (!json_equal(stored, wanted)) {
        references_remove(all, NULL, found->to);
        if (json_array_extend(all, wanted) == 0)
            revised = references_to_property(arena, POSSIBLE_PROPERTY, all);
    }
    json_decref(all);
    json_decref(stored);
    json_decref(wanted);
    return revised;
}

static bool was_accepted(const Suggestions *found, const SourceEntry *entry) {
    return entry->number != NOT_IN_MATCHER && found->is_accepted[entry->number];
}

static void add_patch(PatchList *patches, Arena *arena, const Suggestions *found, const SourceEntry *entry,
                      const SuggestionRow *first) {
    if (!entry->is_in_scope)
        return;
    Property *revised = revise_property(arena, found, entry, first);
    if (revised)
        ARRAY_ADD(patches, (ConditionalWrite){.key = source_entry_key(entry), .properties = revised});
}

static bool save_as_property(const Suggestions *found, WriteContext *writing, Writes *saved, Error *error) {
    Arena *arena = writing->arena;
    const SourceEntry *entries = found->source_lists.entries[SIDE_LEFT].items;
    size_t entry_count = found->source_lists.entries[SIDE_LEFT].count;
    const SuggestionRow **first_rows = ARENA_ARRAY(arena, const SuggestionRow *, entry_count + 1);
    for (size_t i = 0; i < found->count; i++)
        if (found->all[i].rank == 1)
            first_rows[found->all[i].left - entries] = &found->all[i];

    /* The entries that have just been linked come last, and lose what they had saved. */
    PatchList patches = {0};
    for (size_t i = 0; i < entry_count; i++)
        if (!was_accepted(found, &entries[i]))
            add_patch(&patches, arena, found, &entries[i], first_rows[i]);
    size_t unlinked_count = patches.count;
    for (size_t i = 0; i < entry_count; i++)
        if (was_accepted(found, &entries[i]))
            add_patch(&patches, arena, found, &entries[i], NULL);

    saved->count = patches.count;
    saved->all = ARENA_ARRAY(arena, ConditionalWrite, patches.count + 1);
    for (size_t i = 0; i < patches.count; i++)
        saved->all[i] = patches.items[i];
    ARRAY_FREE(&patches);

    writing->position = found->source_lists.position;
    if (!conditional_writes_send(writing, saved->all, unlinked_count, error))
        return false;
    /* An entry that has just been linked was unchanged up to then. */
    WriteContext after_linking = *writing;
    if (found->accepted_at)
        after_linking.position = found->accepted_at;
    return conditional_writes_send(&after_linking, saved->all + unlinked_count, saved->count - unlinked_count,
                                   error);
}

bool suggestions_write(Suggestions *found, WriteContext *writing, const SuggestSettings *settings,
                       Writes *links, Writes *saved, Error *error) {
    *links = (Writes){0};
    *saved = (Writes){0};
    if (settings->accept != NO_PERCENT && !link_accepted(found, writing, settings->accept, links, error))
        return false;
    if (!settings->save)
        return true;
    return save_as_property(found, writing, saved, error);
}
