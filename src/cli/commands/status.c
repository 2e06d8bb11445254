#include "cli/commands/status_broker.h"
#include "cli/commands/status_database.h"

typedef struct {
    int format;
} Flags;

static const Option flags[] = {FORMAT_FLAG(Flags, format), {0}};

static bool run(Invocation *invocation, Error *error) {
    BrokerSettings broker;
    StoreSettings database;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error) ||
        !settings_for_store(invocation->arena, &invocation->settings, &database, error))
        return false;
    const Flags *given = invocation->flags;
    StatusReport report = status_report_start(invocation, given->format);
    status_check_broker(&report, &broker);
    status_check_database(&report, database);
    output_finish(&report.output);
    for (size_t i = 0; i < report.problems.count; i++)
        print_notice("%s", report.problems.items[i]);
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
