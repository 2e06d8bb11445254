/* writing.h: what the subcommands that change the registry have in common. */
#pragma once

#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/options/flags.h"

/* Follows a line of counts. */
const char *dry_run_remark(bool is_dry_run);

void print_faults(const Effect *effect);

/* The last line of a subcommand that changed something. Nothing if `positions` is NULL. */
void print_undo_hint(const char *positions);
void print_undo_hint_for(Arena *arena, const Effect *effect);
