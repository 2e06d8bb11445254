#include "base/text.h"
#include "cli/progress.h"
#include "cli/writing.h"
#include "suggest/review_file.h"

enum { MOST_TOLD = 20, SURE_PERCENT = 90, NOT_GIVEN = -1 };

typedef struct {
    SuggestSettings suggest;
    const char *least, *accept, *output;
    TableSettings load;
    bool save, merge, dry_run;
    int format;
} Flags;

#define AT(member) offsetof(Flags, member)

static const Option flags[] = {
    {"from", "SOURCEID", OPTION_TEXT, AT(suggest.scope.sources[SIDE_LEFT]),
     "the system whose entries need partners", NULL, 0},
    {"to", "SOURCEID", OPTION_TEXT, AT(suggest.scope.sources[SIDE_RIGHT]), "the system to find them in", NULL,
     0},
    {"registry", "ID", OPTION_TEXT, AT(suggest.scope.registry), "only the entries of this registry", NULL, 0},
    {"category", "ID", OPTION_TEXT, AT(suggest.scope.categories[SIDE_LEFT]),
     "only the entries of this category", NULL, 0},
    {"to-category", "ID", OPTION_TEXT, AT(suggest.scope.categories[SIDE_RIGHT]),
     "the second system's category, if it is another", NULL, 0},
    {"top", "N", OPTION_COUNT, AT(suggest.top), "at most N suggestions for each entry", "1", 0},
    {"min", "PERCENT", OPTION_TEXT, AT(least), "only suggestions at least this likely", "0", 0},
    {"one-to-one", NULL, OPTION_FLAG, AT(suggest.one_to_one), "no two entries have the same partner", NULL,
     0},
    {"output", "FILE", OPTION_TEXT, AT(output), "write them for review, as CSV or as a workbook (.xlsx)",
     NULL, 0},
    {"save", NULL, OPTION_FLAG, AT(save), "keep them in the property PossibleEquivalentEntryID", NULL, 0},
    {"accept", "PERCENT", OPTION_TEXT, AT(accept), "link the first suggestions that are at least this likely",
     NULL, 0},
    {"load", "FILE", OPTION_TEXT, AT(load.path),
     "in place of matching: link the rows of a reviewed file that say yes, and reject those that say no",
     NULL, 0},
    {"sheet", "NAME", OPTION_TEXT, AT(load.sheet), "with --load, the workbook's sheet", NULL, 0},
    {"merge", NULL, OPTION_FLAG, AT(merge), "with --load, link entries even if that joins two groups", NULL,
     0},
    {"dry-run", NULL, OPTION_FLAG, AT(dry_run), "report what would be written, and change nothing", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static bool read_percent(const char *flag, const char *text, int64_t *percent, Error *error) {
    *percent = NOT_GIVEN;
    return !text || (text_parse_count(text, percent) && *percent <= 100) ||
           fail(error, ERROR_USAGE, "--%s: expected a whole number from 0 to 100, found \"%s\"", flag, text);
}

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
        tell("%s", matcher_describe(found->roster.matcher, arena));
    tell("%zu without a partner: %zu with a suggestion, %zu at %d or more; learnt from %zu linked",
         found->open, suggested, sure, SURE_PERCENT, found->known);
}

/* Returns whether all were written. */
static bool tell_writes(const char *verb, const Write *writes, size_t count, bool is_dry_run) {
    size_t left_out = 0;
    for (const Write *write = writes; write < writes + count; write++)
        if (write->problem && ++left_out <= MOST_TOLD)
            tell("%s:%s: %s", write->key.source.text, write->key.id.text, write->problem);
    tell("%s %zu, left out %zu%s", verb, count - left_out, left_out, dry_run_remark(is_dry_run));
    return left_out == 0;
}

static bool keep(const Flags *given, Suggestions *found, Writing *writing, int64_t accepted, Error *error) {
    Write *writes;
    size_t count;
    bool going = true, is_whole = true;
    if (accepted != NOT_GIVEN) {
        going = suggestions_accept(found, writing, accepted, &writes, &count, error);
        is_whole = tell_writes("linked", writes, count, given->dry_run);
    }
    if (going && given->save) {
        going = suggestions_save(found, writing, &writes, &count, error);
        is_whole &= tell_writes("saved", writes, count, given->dry_run);
    }
    return going && (is_whole || answer_no(error));
}

/* Matching and printing may outlast a connection's heartbeats, so writing has one of its own. */
static bool match(Invocation *invocation, Writing *writing, Error *error) {
    const Flags *given = invocation->flags;
    SuggestSettings settings = given->suggest;
    Progress progress = progress_start("entry");
    Suggestions found = {0};
    int64_t accepted;
    settings.scope.categories[SIDE_RIGHT] =
        text_or(settings.scope.categories[SIDE_RIGHT], settings.scope.categories[SIDE_LEFT]);
    settings.scope.progress = show_progress;
    settings.scope.argument = &progress;
    bool going = read_percent("min", given->least, &settings.least, error) &&
                 read_percent("accept", given->accept, &accepted, error) &&
                 invocation_client(invocation, writing->client, error) &&
                 suggestions_find(&found, writing->client, &settings, error);
    client_close(writing->client);
    progress_clear(&progress);
    if (going && !given->output)
        print_rows(&found, given->format);
    going = going && (!given->output || review_file_write(given->output, &found, error));
    if (going)
        summarise(invocation->arena, &found);
    if (going && (given->save || given->accept))
        going = (!progress_is_interrupted() || fail(error, ERROR_REFUSED, "interrupted")) &&
                invocation_client(invocation, writing->client, error) &&
                keep(given, &found, writing, accepted, error);
    suggestions_free(&found);
    return going;
}

static bool tell_decisions(const Table *table, Arena *arena, const Decision *decisions, size_t count,
                           bool is_dry_run) {
    size_t linked = 0, rejected = 0, unchanged = 0, refused = 0;
    for (const Decision *decision = decisions; decision < decisions + count; decision++) {
        ++*(decision->problem                 ? &refused
            : decision->was_so                ? &unchanged
            : decision->kind == DECISION_SAME ? &linked
                                              : &rejected);
        if (decision->problem)
            tell("%s: %s", table_place(arena, table, decision->line, WHOLE_ROW), decision->problem);
    }
    printf("linked %zu, rejected %zu, unchanged %zu, refused %zu%s\n", linked, rejected, unchanged, refused,
           dry_run_remark(is_dry_run));
    return refused == 0;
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
    if (given->load.path
            ? sources[SIDE_LEFT] || sources[SIDE_RIGHT] || given->save || given->accept || given->output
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
