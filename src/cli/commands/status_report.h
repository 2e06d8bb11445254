/* status_report.h: the lines that "cirbus status" prints, and the exit status that they add up to. */
#pragma once

#include "cli/output.h"
#include "cli/subcommand.h"

/* With advice it is a problem, or only a warning, which leaves the exit status alone. */
typedef struct {
    const char *part, *name, *detail, *advice, *source, *count, *consumers, *linked;
    bool is_warning;
} StatusLine;

typedef struct {
    Invocation *invocation;
    Arena *arena;
    Output output;
    TextList problems;
    ErrorKind worst;
} StatusReport;

StatusReport status_report_start(Invocation *invocation, int format);

void status_add(StatusReport *report, StatusLine line);
void status_add_failure(StatusReport *report, const char *part, const Error *failure, const char *advice);
