/* status_database.h: what "cirbus status" says of the database. */
#pragma once

#include "cli/commands/status_report.h"

void status_check_database(StatusReport *report, StoreSettings settings);
