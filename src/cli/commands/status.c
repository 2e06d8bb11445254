#include "base/text.h"
#include "cli/commands/status_report.h"

typedef struct {
    int format;
} Flags;

static const Option flags[] = {FORMAT_FLAG(Flags, format), {0}};

#define FIGURE(heading)                                                                                      \
    { .name = (heading), .is_json = true, .only_for_programs = true }

static const Column columns[] = {
    {.name = "part"},
    {.name = "name"},
    {.name = "state"},
    {.name = "detail"},
    {.name = "advice", .only_for_programs = true},
    {.name = "source", .only_for_programs = true},
    FIGURE("count"),
    FIGURE("consumers"),
    FIGURE("linked"),
    {0},
};

void status_add(StatusReport *report, StatusLine line) {
    output_row(&report->output, (const char *[]){line.part, line.name,
                                                 !line.advice      ? "ok"
                                                 : line.is_warning ? "warning"
                                                                   : "problem",
                                                 line.detail, line.advice, line.source, line.count,
                                                 line.consumers, line.linked});
    if (!line.advice)
        return;
    report->worst = report->worst || line.is_warning ? report->worst : ERROR_REFUSED;
    text_list_add(
        report->arena, &report->problems,
        arena_printf(report->arena, "%s: %s; %s", text_or(line.name, line.part), line.detail, line.advice));
}

void status_add_failure(StatusReport *report, const char *part, const Error *failure, const char *advice) {
    status_add(report, (StatusLine){.part = part,
                                    .detail = arena_text(report->arena, error_text(failure).text),
                                    .advice = advice});
    report->worst = failure->kind > report->worst ? failure->kind : report->worst;
}

static bool run(Invocation *invocation, Error *error) {
    BrokerSettings broker;
    StoreSettings database;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error) ||
        !settings_for_store(invocation->arena, &invocation->settings, &database, error))
        return false;
    StatusReport report = {.invocation = invocation,
                           .arena = invocation->arena,
                           .output = output_start(((Flags *)invocation->flags)->format, columns)};
    status_check_broker(&report, &broker);
    status_check_database(&report, database);
    output_finish(&report.output);
    for (size_t i = 0; i < report.problems.count; i++)
        tell("%s", report.problems.items[i]);
    *error = (Error){.kind = report.worst};
    return report.worst == ERROR_NONE;
}

const Subcommand status_subcommand = {
    .name = "status",
    .summary = "show whether all is well, and what the registry holds",
    .details = "Shows whether each server and each queue answers, the processors' last error, each queue's "
               "depth and consumers, the dead letters, the "
               "schema version, the last command, and each source's entries with the share that is linked to "
               "another. Says what to do about anything wrong, and then exits 1, or 3 if a server is away.",
    .example = "cirbus status --config /etc/cirbus/cirbus.conf",
    .groups = FOR_BROKER | FOR_DATABASE | FOR_QUEUES,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
