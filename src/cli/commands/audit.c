#include "audit/audit.h"

#include <inttypes.h>
#include <string.h>

#include "base/text.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/subcommand.h"

typedef struct {
    const char *expect;
    int format;
} Flags;

static const Option flags[] = {
    {"expect", "POSITION:HASH", OPTION_MEMBER(OPTION_TEXT, Flags, expect),
     "what \"cirbus journal head\" printed earlier", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Column columns[] = {
    {.name = "problem"},
    {.name = "kind"},
    {.name = "position", .is_json = true},
    {.name = "registry"},
    {.name = "category"},
    {.name = "category_source", .only_for_programs = true},
    {.name = "source"},
    {.name = "id"},
    {.name = "detail"},
    {0},
};

typedef struct {
    Output output;
    Progress progress;
} Screen;

static void print_finding(void *argument, const Finding *finding) {
    Screen *screen = argument;
    const Identifier *subject = finding->subject ? finding->subject : &(Identifier){0};
    Arena arena = {0};
    progress_clear(&screen->progress);
    output_row(&screen->output,
               (const char *[]){finding->problem, finding->kind, text_of_number(&arena, finding->position),
                                subject->registry.text, subject->category.text, subject->category_source.text,
                                subject->source.text, subject->id.text, finding->detail});
    arena_free(&arena);
}

static bool show_progress(void *screen, int64_t position, int64_t last) {
    return progress_show(&((Screen *)screen)->progress, position, last);
}

static bool parse_expected(Arena *arena, const char *text, ChainLink *link, Error *error) {
    char *hash = arena_text(arena, text);
    const char *position = strsep(&hash, ":");
    if (hash && text_parse_count(position, &link->position) &&
        text_parse_hex(hash, link->hash.bytes, sizeof link->hash.bytes))
        return true;
    return fail_with(error, (ErrorParts){.kind = ERROR_USAGE, .parameter = "expect"},
                     "expected a position, a colon and 64 hexadecimal digits, found \"%s\"", text);
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    ChainLink expected;
    Screen screen = {output_start(given->format, columns), progress_start("position")};
    Audit audit = {.expected = given->expect ? &expected : NULL,
                   .on_finding = print_finding,
                   .on_progress = show_progress,
                   .argument = &screen};
    if (given->expect && !parse_expected(invocation->arena, given->expect, &expected, error))
        return false;
    if (!settings_for_store(invocation->arena, &invocation->settings, &audit.database, error))
        return false;
    audit.database.purpose = "audit";
    bool carried_out = audit_run(&audit, error);
    progress_clear(&screen.progress);
    output_finish(&screen.output);
    if (!carried_out)
        return error_add_context(error, "the audit was not finished");
    if (audit.finding_count > 0)
        return fail(error, ERROR_REFUSED, "the audit failed with %" PRId64 " finding(s)",
                    audit.finding_count);
    print_notice("the audit passed: the journal is whole up to %" PRId64
                 ":%s, and the registry and its history are what it makes",
                 audit.last.position, digest_format(&audit.last.hash).text);
    return true;
}

const Subcommand audit_subcommand = {
    .name = "audit",
    .summary = "prove that the registry is what its journal makes",
    .details =
        "Checks the journal's hash chain, replays it into a scratch schema, compares that with the live "
        "registry and its history, and removes it. Processors can keep running. Names each record that is "
        "altered or missing and each row that was edited behind the journal's back, and then exits 1.",
    .example = "cirbus audit --expect \"$(cat head-of-march.txt)\"",
    .groups = FOR_DATABASE,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
