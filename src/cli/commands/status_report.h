/* status_report.h: the lines of "cirbus status", and the two halves that find them. */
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

void status_add(StatusReport *report, StatusLine line);
void status_add_failure(StatusReport *report, const char *part, const Error *failure, const char *advice);

void status_check_broker(StatusReport *report, const BrokerSettings *settings);
void status_check_database(StatusReport *report, StoreSettings settings);
