/* changes.h: printing changes, for "history" and "watch". */
#pragma once

#include "cli/output.h"
#include "client/rows/change_rows.h"

/* A table gets one line for each difference. With no cause, the output has only the columns after
 * CAUSE_COLUMNS. */
bool output_change(Output *output, const Cause *cause, const Change *change);
