#include "base/text.h"
#include "cli/progress.h"
#include "cli/writing.h"
#include "suggest/review_file.h"

enum { MOST_TOLD = 20, SURE_PERCENT = 90 };

typedef struct {
    SuggestSettings suggest;
    const char *output;
    TableSettings load;
    bool merge, dry_run;
    int format;
} Flags;

#define AT(member) offsetof(Flags, member)

static const Option flags[] = {
    MATCH_FLAGS,
    {"output", "FILE", OPTION_TEXT, AT(output), "write them for review, as CSV or as a workbook (.xlsx)",
     NULL, 0},
    KEEPING_FLAGS,
    {"load", "FILE", OPTION_TEXT, AT(load.path),
     "in place of matching: link the rows of a reviewed file that say yes, and reject those that say no",
     NULL, 0},
    {"sheet", "NAME", OPTION_TEXT, AT(load.sheet), "with --load, the workbook's sheet", NULL, 0},
    {"merge", NULL, OPTION_FLAG, AT(merge), "with --load, link entries even if that joins two groups", NULL,
     0},
    DRY_RUN_FLAG(AT(dry_run)),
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
    bool going = true;
    for (size_t i = 0; going && i < found->count; i++) {
        Arena arena = {0};
        going = output_row(&output, suggestion_row(&arena, format, found, &found->all[i]));
        arena_free(&arena);
    }
    output_finish(&output);
}

static void summarise(Arena *arena, const Suggestions *found) {
    size_t suggested = 0, sure = 0;
    for (const Proposal *proposal = found->all; proposal < found->all + found->count; proposal++) {
        suggested += proposal->rank == 1;
        sure += proposal->rank == 1 && proposal->percent >= SURE_PERCENT;
    }
    if (suggested > 0)
        tell("%s", matcher_describe_fields(found->roster.matcher, arena));
    tell("%zu without a partner: %zu with a suggestion, %zu at %d or more; learnt from %zu linked",
         found->open, suggested, sure, SURE_PERCENT, found->known);
}

/* Returns whether all were written. */
static bool tell_writes(const char *verb, Writes writes, bool is_dry_run) {
    size_t left_out = 0;
    if (!writes.all)
        return true;
    for (const Write *write = writes.all; write < writes.all + writes.count; write++)
        if (write->problem && ++left_out <= MOST_TOLD)
            tell("%s:%s: %s", write->key.source.text, write->key.id.text, write->problem);
    tell("%s %zu, left out %zu%s", verb, writes.count - left_out, left_out, dry_run_remark(is_dry_run));
    return left_out == 0;
}

static bool keep(const SuggestSettings *settings, Suggestions *found, Writing *writing, Error *error) {
    Writes links, saved;
    bool going = suggestions_keep(found, writing, settings, &links, &saved, error);
    bool is_whole = tell_writes("linked", links, writing->is_dry_run);
    is_whole &= tell_writes("saved", saved, writing->is_dry_run);
    return going && (is_whole || answer_no(error));
}

/* Matching and printing may outlast a connection's heartbeats, so writing has one of its own. */
static bool match(Invocation *invocation, Writing *writing, Error *error) {
    const Flags *given = invocation->flags;
    SuggestSettings settings = given->suggest;
    Progress progress = progress_start("entry");
    Suggestions found = {0};
    settings.scope.progress = show_progress;
    settings.scope.argument = &progress;
    bool going = suggest_settings_complete(&settings, error) &&
                 invocation_client(invocation, writing->client, error) &&
                 suggestions_find(&found, writing->client, &settings, error);
    client_close(writing->client);
    progress_clear(&progress);
    if (going && !given->output)
        print_rows(&found, given->format);
    going =
        going && (!given->output || review_file_write((TableTarget){.path = given->output}, &found, error));
    if (going)
        summarise(invocation->arena, &found);
    if (going && (settings.save || settings.typed_accept))
        going = (!progress_is_interrupted() || fail(error, ERROR_REFUSED, "interrupted")) &&
                invocation_client(invocation, writing->client, error) &&
                keep(&settings, &found, writing, error);
    suggestions_free(&found);
    return going;
}

static bool tell_decisions(const Table *table, Arena *arena, const Decision *decisions, size_t count,
                           bool is_dry_run) {
    DecisionTally tally = decisions_count(decisions, count);
    for (const Decision *decision = decisions; decision < decisions + count; decision++)
        if (decision->problem)
            tell("%s: %s", table_place(arena, table, decision->line, WHOLE_ROW), decision->problem);
    printf("linked %zu, rejected %zu, unchanged %zu, refused %zu%s\n", tally.linked, tally.rejected,
           tally.unchanged, tally.refused, dry_run_remark(is_dry_run));
    return tally.refused == 0;
}

static bool load(Invocation *invocation, Writing *writing, Error *error) {
    const Flags *given = invocation->flags;
    Table table = {0};
    Decision *decisions;
    size_t count;
    bool going = table_open(&table, &given->load, error) &&
                 review_file_read(invocation->arena, &table, &decisions, &count, error) &&
                 invocation_client(invocation, writing->client, error);
    if (going) {
        going = decisions_apply(writing, decisions, count, error);
        going = (tell_decisions(&table, invocation->arena, decisions, count, given->dry_run) ||
                 (going && answer_no(error))) &&
                going;
    }
    table_close(&table);
    return going;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    const char *const *sources = given->suggest.scope.sources;
    if (given->load.path ? sources[SIDE_LEFT] || sources[SIDE_RIGHT] || given->suggest.save ||
                               given->suggest.typed_accept || given->output
                         : given->merge || given->load.sheet)
        return fail(error, ERROR_USAGE,
                    "--load goes with --sheet, --merge and --dry-run, and the first two only with it");
    Client client = {0};
    Positions written = {0};
    Writing writing = {&client, invocation->arena, .merges = given->merge, .is_dry_run = given->dry_run,
                       .written = &written};
    bool done = (given->load.path ? load : match)(invocation, &writing, error);
    client_close(&client);
    tell_undo(positions_format(invocation->arena, &written));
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
