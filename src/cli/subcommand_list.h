/* subcommand_list.h: all the subcommands. Each is defined in cli/commands/, as NAME_subcommand. */
#pragma once

#include "cli/subcommand.h"

/* NULL-terminated, in the order of the help. */
extern const Subcommand *const subcommands[];
