#include "broker/names.h"
#include "cli/commands/import_advice.h"
#include "cli/commands/import_report.h"
#include "import/job.h"
#include "suggest/review_file.h"

typedef struct {
    ImportSettings import;
    const char *queue;
    const char *rejects;
    int format;
} Flags;
OPTIONS_START_WITH(ImportSettings, Flags, import);

static const Option flags[] = {
    IMPORT_FLAGS,
    {"rejects", "FILE", OPTION_MEMBER(OPTION_TEXT, Flags, rejects),
     "write the refused rows here, with line and reason, to mend and load again", NULL, 0},
    {"emit", "DIRECTORY", OPTION_MEMBER(OPTION_TEXT, Flags, import.emit),
     "write the BODs here, and send nothing", NULL, 0},
    {"queue", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, queue), "publish to this ordered queue", QUEUE_BULK,
     0},
    {"format", "text|json", OPTION_MEMBER(OPTION_CHOICE, Flags, format), "how the counts are written", "text",
     0},
    {0},
};

static bool check_and_load(ImportReport *report, ImportJob *job, Format format, Error *error) {
    bool finished = import_run(job, error);
    progress_clear(&report->progress);
    if (job->has_started)
        import_summarise(report, job, format, finished);
    bool has_refused_rows = report->refusals > 0;
    if (report->rejects.file.stream) {
        Error failure;
        bool is_kept = table_writer_close(&report->rejects, job->has_started, &failure);
        /* With no row to keep, it matters more why the import stopped. */
        if (job->has_started && !is_kept && (finished || has_refused_rows)) {
            *error = failure;
            return false;
        }
    }
    if (finished && has_refused_rows)
        return fail_silently(error);
    return finished;
}

static bool load(Invocation *invocation, ImportJob *job, Error *error) {
    const Flags *given = invocation->flags;
    ImportReport report = {.invocation = invocation,
                           .mapping = &job->mapping,
                           .queue = given->import.emit ? NULL : given->queue};
    if (given->rejects && !import_open_rejects(&report, given->rejects, error))
        return false;
    job->reporter = import_reporter(&report);
    print_notice("%s", header_describe(invocation->arena, &job->mapping.header));
    print_notice("%s", mapping_describe(invocation->arena, &job->mapping));
    report.progress = progress_start("row");
    bool loaded = check_and_load(&report, job, (Format)given->format, error);
    client_close(&report.client);
    return loaded;
}

static bool run(Invocation *invocation, Error *error) {
    ImportSettings *given = &((Flags *)invocation->flags)->import;
    ImportJob job;
    given->table.path = invocation->operands.items[0];
    bool is_mapped = import_open(&job, invocation->arena, given, error);
    if (job.is_table && !is_mapped && table_is_review_file(invocation->arena, &job.table))
        fail(error, ERROR_USAGE, "%s is a file of suggestions; \"cirbus match --load\" takes it",
             given->table.path);
    else if (job.wants_guess)
        import_advise(invocation, &job.table, &given->mapping, given->options.partial, error);
    bool loaded = is_mapped && load(invocation, &job, error);
    import_close(&job);
    return loaded;
}

const Subcommand import_subcommand = {
    .name = "import",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "load a list or a cross-reference, from CSV or a workbook",
    .details = "Checks the whole file (\"-\" is standard input), and then sends it as BODs. With only the "
               "file given, it "
               "prints the columns and the command that it would guess. Columns named "
               "like CIR fields (IDInSource, SourceID, Name or Tag, Description, ...) are those fields, and "
               "the others become properties. It finds the encoding, the separator and the header row, and "
               "says what it chose. It is safe to run again. Exits 1 if any row was refused.",
    .example = "cirbus import tags.xlsx --registry Plant --category Tags --category-source Site \\\n"
               "    --source PI --map IDInSource=Tag --link ERP=Asset --sync",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
