/* import_report.h: what an import tells as it goes, and at its end. */
#pragma once

#include "cli/progress.h"
#include "cli/subcommand.h"
#include "import/job.h"
#include "table/table_writer.h"

typedef struct {
    Invocation *invocation;
    const Mapping *mapping;
    const char *queue;
    Client client;
    Progress progress;
    TableWriter rejects; /* not open if they are not wanted */
    int64_t warnings, refusals;
} ImportReport;

/* With no queue it reaches no registry. */
ImportReporter import_reporter(ImportReport *report);

bool import_open_rejects(ImportReport *report, const char *path, Error *error);

/* The list of a sync, the counts, how far it got if it did not finish, and the undo. */
void import_summarise(ImportReport *report, ImportJob *job, Format format, bool finished);
