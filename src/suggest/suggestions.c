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

enum { DECISION_PLACE = 9 };

const Column *suggestion_columns(Format format) {
    static const Column plain[] = COLUMNS();
    static const Column for_review[] = COLUMNS({.name = DECISION_COLUMN}, );
    return format == FORMAT_CSV ? for_review : plain;
}

Cells suggestion_row(Arena *arena, Format format, const Suggestions *found, const SuggestionRow *row) {
    const SourceEntry *left = row->left;
    const SourceEntry *right = row->right;
    const Identifier *home = left->home;
    const Identifier *other = right->home;
    Cells cells = CELLS(
        arena, home->source.text, left->id, left->name, other->source.text, right->id, right->name,
        text_of_number(arena, row->rank), text_of_number(arena, row->percent),
        matcher_explain_suggestion(found->source_lists.matcher, arena, left->number, (size_t)row->rank - 1),
        NULL, left->description, right->description, home->registry.text, home->category.text,
        home->category_source.text, other->registry.text, other->category.text, other->category_source.text);
    if (format != FORMAT_CSV)
        memmove(cells + DECISION_PLACE, cells + DECISION_PLACE + 1,
                (SUGGESTION_COLUMN_COUNT - DECISION_PLACE - 1) * sizeof *cells);
    return cells;
}

/* A left entry, with the likelihood of its first suggestion. */
typedef struct {
    uint32_t left;
    int percent;
} BestPercent;

typedef ARRAY_OF(SuggestionRow) SuggestionRowList;

static int percent_of(const Suggestion *suggestion) {
    return (int)lroundf(100 * suggestion->likelihood);
}

static int compare_likeliest_first(const void *a, const void *b) {
    const BestPercent *one = a;
    const BestPercent *other = b;
    if (one->percent != other->percent)
        return other->percent - one->percent;
    if (one->left != other->left)
        return one->left < other->left ? -1 : 1;
    return 0;
}

static void add_rows_of_entry(SuggestionRowList *rows, const SourceLists *lists, uint32_t left,
                              const SuggestSettings *settings) {
    size_t count;
    const Suggestion *suggestions = matcher_suggestions(lists->matcher, left, &count);
    for (int i = 0; i < (int)count && i < settings->top; i++) {
        SuggestionRow row = {
            .left = source_lists_matched_entry(lists, SIDE_LEFT, left),
            .right = source_lists_matched_entry(lists, SIDE_RIGHT, suggestions[i].right),
            .rank = i + 1,
            .percent = percent_of(&suggestions[i]),
        };
        if (row.percent < settings->min_percent)
            return;
        ARRAY_ADD(rows, row);
    }
}

static void list_rows(Suggestions *found, const SuggestSettings *settings) {
    SourceLists *lists = &found->source_lists;
    size_t left_count = lists->by_number[SIDE_LEFT].count;
    BestPercent *order = ARENA_ARRAY(&lists->arena, BestPercent, left_count + 1);
    for (uint32_t left = 0; left < left_count; left++) {
        size_t count;
        const Suggestion *first = matcher_suggestions(lists->matcher, left, &count);
        order[left] = (BestPercent){left, count > 0 ? percent_of(first) : 0};
        if (source_lists_matched_entry(lists, SIDE_LEFT, left)->has_partner)
            found->known++;
        else
            found->open++;
    }
    qsort(order, left_count, sizeof *order, compare_likeliest_first);

    SuggestionRowList rows = {0};
    for (size_t i = 0; i < left_count; i++)
        add_rows_of_entry(&rows, lists, order[i].left, settings);
    found->all = rows.items;
    found->count = rows.count;
    found->is_accepted = ARENA_ARRAY(&lists->arena, bool, left_count + 1);
}

static bool show_progress(void *argument, int64_t done, int64_t total) {
    const MatchScope *scope = argument;
    return scope->progress(scope->argument, "match", done, total);
}

static bool read_percent(const char *parameter, const char *text, int64_t *percent, Error *error) {
    *percent = NO_PERCENT;
    if (!text)
        return true;
    if (text_parse_count(text, percent) && *percent <= 100)
        return true;
    return fail_with(error, (ErrorParts){ERROR_USAGE, .parameter = parameter},
                     "expected a whole number from 0 to 100, found \"%s\"", text);
}

bool suggest_settings_complete(SuggestSettings *settings, Error *error) {
    const char **sources = settings->scope.sources;
    const char **categories = settings->scope.categories;
    if (!sources[SIDE_LEFT] || !sources[SIDE_RIGHT] || text_equal(sources[SIDE_LEFT], sources[SIDE_RIGHT]))
        return fail(error, ERROR_USAGE,
                    "expected two different sources, as " PARAMETER("from") " and " PARAMETER("to"));
    categories[SIDE_RIGHT] = text_or(categories[SIDE_RIGHT], categories[SIDE_LEFT]);
    if (!read_percent("min", settings->min_text, &settings->min_percent, error))
        return false;
    return read_percent("accept", settings->accept_text, &settings->accept, error);
}

bool suggestions_find(Suggestions *found, Client *client, const SuggestSettings *settings, Error *error) {
    MatchScope scope = settings->scope;
    found->to = scope.sources[SIDE_RIGHT];
    if (!source_lists_read(&found->source_lists, client, &scope, error))
        return false;
    MatchSettings match_settings = {.max_suggestions = (size_t)settings->top,
                                    .one_to_one = settings->one_to_one,
                                    .progress = show_progress,
                                    .argument = &scope};
    if (!matcher_run(found->source_lists.matcher, &match_settings))
        return fail(error, ERROR_REFUSED, "interrupted");
    list_rows(found, settings);
    return true;
}

void suggestions_free(Suggestions *found) {
    free(found->all);
    source_lists_free(&found->source_lists);
}
