#include "base/text.h"
#include "cli/progress.h"
#include "cli/writing.h"
#include "suggest/review_file.h"

enum { MAX_PROBLEMS_SHOWN = 20, SURE_PERCENT = 90 };

typedef struct {
    SuggestSettings suggest;
    const char *output;
    TableSettings load;
    bool merge, dry_run;
    int format;
} Flags;

OPTIONS_START_WITH(SuggestSettings, Flags, suggest);

static const Option flags[] = {
    MATCH_FLAGS,
    {"output", "FILE", OPTION_MEMBER(OPTION_TEXT, Flags, output),
     "write them for review, as CSV or as a workbook (.xlsx)", NULL, 0},
    SAVING_FLAGS,
    {"load", "FILE", OPTION_MEMBER(OPTION_TEXT, Flags, load.path),
     "in place of matching: link the rows of a reviewed file that say yes, and reject those that say no",
     NULL, 0},
    {"sheet", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, load.sheet), "with --load, the workbook's sheet",
     NULL, 0},
    {"merge", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, merge),
     "with --load, link entries even if that joins two groups", NULL, 0},
    DRY_RUN_FLAG(OPTION_OFFSET(bool, Flags, dry_run)),
    FORMAT_FLAG(Flags, format),
    {0},
};

static bool show_progress(void *argument, const char *doing, int64_t done, int64_t total) {
    Progress *progress = argument;
    progress->what = doing;
    return progress_show(progress, done, total);
}

static void print_rows(const Suggestions *found, int format) {
    Output output = output_start(format, suggestion_columns(format));
    for (size_t i = 0; i < found->count; i++) {
        Arena arena = {0};
        bool was_printed = output_row(&output, suggestion_row(&arena, format, found, &found->all[i]));
        arena_free(&arena);
        if (!was_printed)
            break;
    }
    output_finish(&output);
}

static void summarise(Arena *arena, const Suggestions *found) {
    size_t suggested = 0;
    size_t sure = 0;
    for (const SuggestionRow *row = found->all; row < found->all + found->count; row++) {
        if (row->rank != 1)
            continue;
        suggested++;
        if (row->percent >= SURE_PERCENT)
            sure++;
    }
    if (suggested > 0)
        print_notice("%s", matcher_describe_fields(found->source_lists.matcher, arena));
    print_notice("%zu without a partner: %zu with a suggestion, %zu at %d or more; learnt from %zu linked",
                 found->open, suggested, sure, SURE_PERCENT, found->known);
}

/* Returns whether all were written. */
static bool tell_writes(const char *verb, Writes writes, bool is_dry_run) {
    size_t left_out = 0;
    if (!writes.all)
        return true;
    for (const ConditionalWrite *write = writes.all; write < writes.all + writes.count; write++) {
        if (!write->problem)
            continue;
        left_out++;
        if (left_out <= MAX_PROBLEMS_SHOWN)
            print_notice("%s:%s: %s", write->key.source.text, write->key.id.text, write->problem);
    }
    print_notice("%s %zu, left out %zu%s", verb, writes.count - left_out, left_out,
                 dry_run_remark(is_dry_run));
    return left_out == 0;
}

static bool find_suggestions(Invocation *invocation, Client *client, SuggestSettings settings,
                             Suggestions *found, Error *error) {
    Progress progress = progress_start("entry");
    if (!invocation_open_client(invocation, client, error))
        return false;
    settings.scope.progress = show_progress;
    settings.scope.argument = &progress;
    bool were_found = suggestions_find(found, client, &settings, error);
    progress_clear(&progress);
    return were_found;
}

static bool present_suggestions(Invocation *invocation, const Suggestions *found, Error *error) {
    const Flags *given = invocation->flags;
    if (!given->output)
        print_rows(found, given->format);
    else if (!review_file_write((TableTarget){.path = given->output}, found, error))
        return false;
    summarise(invocation->arena, found);
    return true;
}

static bool write_suggestions(Invocation *invocation, const SuggestSettings *settings, Suggestions *found,
                              WriteContext *writing, Error *error) {
    if (progress_is_interrupted())
        return fail(error, ERROR_REFUSED, "interrupted");
    if (!invocation_open_client(invocation, writing->client, error))
        return false;
    Writes links;
    Writes saved;
    bool were_sent = suggestions_write(found, writing, settings, &links, &saved, error);
    bool are_all_linked = tell_writes("linked", links, writing->is_dry_run);
    bool are_all_saved = tell_writes("saved", saved, writing->is_dry_run);
    if (!were_sent)
        return false;
    if (!are_all_linked || !are_all_saved)
        return fail_silently(error);
    return true;
}

/* Matching and printing may outlast a connection's heartbeats, so writing has a connection of its own. */
static bool match(Invocation *invocation, WriteContext *writing, Error *error) {
    const Flags *given = invocation->flags;
    SuggestSettings settings = given->suggest;
    if (!suggest_settings_complete(&settings, error))
        return false;
    Suggestions found = {0};
    bool is_done = find_suggestions(invocation, writing->client, settings, &found, error);
    client_close(writing->client);
    if (is_done)
        is_done = present_suggestions(invocation, &found, error);
    if (is_done && (settings.save || settings.accept_text))
        is_done = write_suggestions(invocation, &settings, &found, writing, error);
    suggestions_free(&found);
    return is_done;
}

/* Returns whether none was refused. */
static bool tell_decisions(const Table *table, Arena *arena, const Decision *decisions, size_t count,
                           bool is_dry_run) {
    DecisionTally tally = decisions_tally(decisions, count);
    for (const Decision *decision = decisions; decision < decisions + count; decision++)
        if (decision->problem)
            print_notice("%s: %s", table_place(arena, table, decision->line, WHOLE_ROW), decision->problem);
    printf("linked %zu, rejected %zu, unchanged %zu, refused %zu%s\n", tally.linked, tally.rejected,
           tally.unchanged, tally.refused, dry_run_remark(is_dry_run));
    return tally.refused == 0;
}

static bool apply_review(Invocation *invocation, const Table *table, WriteContext *writing, Error *error) {
    Decision *decisions;
    size_t count;
    if (!review_file_read(invocation->arena, table, &decisions, &count, error))
        return false;
    if (!invocation_open_client(invocation, writing->client, error))
        return false;
    bool were_sent = decisions_apply(writing, decisions, count, error);
    bool none_refused = tell_decisions(table, invocation->arena, decisions, count, writing->is_dry_run);
    if (!were_sent)
        return false;
    if (!none_refused)
        return fail_silently(error);
    return true;
}

static bool load_review(Invocation *invocation, WriteContext *writing, Error *error) {
    const Flags *given = invocation->flags;
    Table table = {0};
    bool is_done = table_open(&table, &given->load, error);
    if (is_done)
        is_done = apply_review(invocation, &table, writing, error);
    table_close(&table);
    return is_done;
}

static bool mixes_matching_and_loading(const Flags *given) {
    if (!given->load.path)
        return given->merge || given->load.sheet;
    const SuggestSettings *suggest = &given->suggest;
    return suggest->scope.sources[SIDE_LEFT] || suggest->scope.sources[SIDE_RIGHT] || suggest->save ||
           suggest->accept_text || given->output;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    if (mixes_matching_and_loading(given))
        return fail(error, ERROR_USAGE,
                    "--load goes with --sheet, --merge and --dry-run, and the first two only with it");
    Client client = {0};
    Positions written = {0};
    WriteContext writing = {&client, invocation->arena, .merges = given->merge, .is_dry_run = given->dry_run,
                            .written = &written};
    bool done =
        given->load.path ? load_review(invocation, &writing, error) : match(invocation, &writing, error);
    client_close(&client);
    print_undo_hint(positions_format(invocation->arena, &written));
    positions_free(&written);
    return done;
}

const Subcommand match_subcommand = {
    .name = "match",
    .summary = "suggest which entries of two systems are the same thing",
    .details = "For each active entry of one source that has no partner in another, prints the likeliest, "
               "with a likelihood from 0 to 100 "
               "and the reasons. It learns from the two lists, and from their links, which fields to go by. "
               "It changes nothing unless "
               "--save, --accept or --load is given, and then exits 1 if anything was left out.",
    .example = "cirbus match --from Historian --to ERP --top 3 --output review.xlsx",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
