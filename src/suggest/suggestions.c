#include "suggest/suggestions.h"

#include <math.h>
#include <stdlib.h>

#include "base/text.h"

// clang-format off
#define COLUMNS(...) \
    {{.name = "source", .only_for_programs = true}, {.name = "id"}, {.name = "name"}, \
     {.name = "other_source", .only_for_programs = true}, {.name = "other_id"}, {.name = "other_name"}, \
     {.name = "rank", .is_json = true}, {.name = "likelihood", .is_json = true}, {.name = "because"}, __VA_ARGS__ \
     {.name = "description", .only_for_programs = true}, {.name = "other_description", .only_for_programs = true}, \
     {.name = "registry", .only_for_programs = true}, {.name = "category", .only_for_programs = true}, \
     {.name = "category_source", .only_for_programs = true}, {.name = "other_registry", .only_for_programs = true}, \
     {.name = "other_category", .only_for_programs = true}, {.name = "other_category_source", .only_for_programs = true}, {0}}
// clang-format on

enum { DECISION_PLACE = 9, COLUMN_COUNT = 18 };

const Column *suggestion_columns(Format format) {
    static const Column plain[] = COLUMNS(), for_review[] = COLUMNS({.name = DECISION_COLUMN}, );
    return format == FORMAT_CSV ? for_review : plain;
}

Cells suggestion_row(Arena *arena, Format format, const Suggestions *found, const Proposal *proposal) {
    const Listed *left = proposal->left, *right = proposal->right;
    const Identifier *home = left->home, *other = right->home;
    Cells cells = CELLS(
        arena, home->source.text, left->id, left->name, other->source.text, right->id, right->name,
        text_of_number(arena, proposal->rank), text_of_number(arena, proposal->percent),
        matcher_explain_suggestion(found->roster.matcher, arena, left->number, (size_t)proposal->rank - 1),
        NULL, left->description, right->description, home->registry.text, home->category.text,
        home->category_source.text, other->registry.text, other->category.text, other->category_source.text);
    if (format != FORMAT_CSV)
        memmove(cells + DECISION_PLACE, cells + DECISION_PLACE + 1,
                (COLUMN_COUNT - DECISION_PLACE - 1) * sizeof *cells);
    return cells;
}

typedef struct {
    uint32_t left;
    int percent;
} Lead;

static int percent_of(const Suggestion *suggestion) {
    return (int)lroundf(100 * suggestion->likelihood);
}

static int compare_leads(const void *a, const void *b) {
    const Lead *one = a, *other = b;
    return one->percent != other->percent ? other->percent - one->percent
                                          : (one->left > other->left) - (one->left < other->left);
}

static void list_proposals(Suggestions *found, const SuggestSettings *settings) {
    Roster *roster = &found->roster;
    size_t total = roster->places[SIDE_LEFT].length / sizeof(uint32_t), count;
    Lead *leads = ARENA_ARRAY(&roster->arena, Lead, total + 1);
    Buffer proposals = {0};
    for (uint32_t left = 0; left < total; left++) {
        const Suggestion *first = matcher_suggestions(roster->matcher, left, &count);
        leads[left] = (Lead){left, count ? percent_of(first) : 0};
        ++*(roster_matched(roster, SIDE_LEFT, left)->has_partner ? &found->known : &found->open);
    }
    qsort(leads, total, sizeof *leads, compare_leads);
    for (const Lead *lead = leads; lead < leads + total; lead++) {
        const Suggestion *all = matcher_suggestions(roster->matcher, lead->left, &count);
        for (int i = 0; i < (int)count && i < settings->top && percent_of(&all[i]) >= settings->least; i++) {
            Proposal proposal = {roster_matched(roster, SIDE_LEFT, lead->left),
                                 roster_matched(roster, SIDE_RIGHT, all[i].right), i + 1,
                                 percent_of(&all[i])};
            buffer_append(&proposals, &proposal, sizeof proposal);
        }
    }
    found->all = (Proposal *)(void *)proposals.data;
    found->count = proposals.length / sizeof(Proposal);
    found->is_accepted = ARENA_ARRAY(&roster->arena, bool, total + 1);
}

static bool show_progress(void *argument, int64_t done, int64_t total) {
    const RosterScope *scope = argument;
    return scope->progress(scope->argument, "match", done, total);
}

static bool read_percent(const char *flag, const char *text, int64_t *percent, Error *error) {
    *percent = NO_PERCENT;
    return !text || (text_parse_count(text, percent) && *percent <= 100) ||
           fail(error, ERROR_USAGE, "--%s: expected a whole number from 0 to 100, found \"%s\"", flag, text);
}

bool suggest_settings_complete(SuggestSettings *settings, Error *error) {
    const char **sources = settings->scope.sources, **categories = settings->scope.categories;
    if (!sources[SIDE_LEFT] || !sources[SIDE_RIGHT] || text_equal(sources[SIDE_LEFT], sources[SIDE_RIGHT]))
        return fail(error, ERROR_USAGE, "expected two different sources, as --from and --to");
    categories[SIDE_RIGHT] = text_or(categories[SIDE_RIGHT], categories[SIDE_LEFT]);
    return read_percent("min", settings->typed_least, &settings->least, error) &&
           read_percent("accept", settings->typed_accept, &settings->accept, error);
}

bool suggestions_find(Suggestions *found, Client *client, const SuggestSettings *settings, Error *error) {
    RosterScope scope = settings->scope;
    found->to = scope.sources[SIDE_RIGHT];
    if (!roster_read(&found->roster, client, &scope, error))
        return false;
    if (!matcher_run(found->roster.matcher,
                     &(MatchSettings){(size_t)settings->top, settings->one_to_one, show_progress, &scope}))
        return fail(error, ERROR_REFUSED, "interrupted");
    list_proposals(found, settings);
    return true;
}

void suggestions_free(Suggestions *found) {
    free(found->all);
    roster_free(&found->roster);
}
