#include "cli/subcommand_list.h"

// clang-format off
#define SUBCOMMANDS(X) \
    X(serve) X(gateway) X(isbm) X(send) X(validate) \
    X(resolve) X(search) X(get) X(tree) X(counts) X(history) X(watch) \
    X(set) X(delete) X(link) X(unlink) X(undo) X(import) X(export) X(match) X(reject) \
    X(dead_list) X(dead_show) X(dead_retry) X(dead_drop) \
    X(journal_list) X(journal_show) X(journal_export) X(journal_head) X(replay) X(audit) \
    X(status) X(migrate)
// clang-format on

#define DECLARE(name) extern const Subcommand name##_subcommand;
#define LIST(name) &name##_subcommand,

SUBCOMMANDS(DECLARE)
const Subcommand *const subcommands[] = {SUBCOMMANDS(LIST) NULL};
