/* writing.h: what the subcommands that change the registry have in common. */
#pragma once

#include "cli/output.h"
#include "cli/subcommand.h"
#include "client/effect.h"

/* `start` is the offset of an Identifier, or of the Options, in the subcommand's flags. */
// clang-format off
#define WITHIN_FLAGS(start) \
    {"registry", "ID", OPTION_TEXT, (start) + offsetof(Identifier, registry.text), \
     "the entries' registry, if there is a choice", NULL, 0}, \
    {"category", "ID", OPTION_TEXT, (start) + offsetof(Identifier, category.text), \
     "their category, likewise", NULL, 0}, \
    {"category-source", "ID", OPTION_TEXT, (start) + offsetof(Identifier, category_source.text), \
     "their category's source, likewise", NULL, 0}

#define WRITING_FLAGS(start) \
    {"unchanged-since", "POSITION", OPTION_MOMENT, (start) + offsetof(Options, unchanged_since), \
     "refuse if what this touches was changed after that journal position", NULL, 0}, \
    {"dry-run", NULL, OPTION_FLAG, (start) + offsetof(Options, dry_run), \
     "show what would result, and change nothing", NULL, 0}
// clang-format on

/* Follows a line of counts. */
const char *dry_run_remark(bool is_dry_run);

void tell_faults(const Effect *effect);

/* The last line of a subcommand that changed something. Nothing if `positions` is NULL. */
void tell_undo(const char *positions);
void tell_undo_of(Arena *arena, const Effect *effect);
