/* import_advice.h: what to tell someone whose import did not say enough. */
#pragma once

#include "cli/subcommand.h"
#include "import/mapping/mapping.h"

/* Prints `error`, the table's columns, and the whole command with our best guess. Leaves `error` to be
 * printed if there is no guess. Always fails. */
bool import_advise(Invocation *invocation, const Table *table, const MappingSettings *given, bool is_partial,
                   Error *error);
