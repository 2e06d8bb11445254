#include <inttypes.h>

#include "cli/writing.h"
#include "client/edit/editing.h"

typedef struct {
    EditRequest edit;
    Identifier within;
    int format;
} Flags;
OPTIONS_START_WITH(EditRequest, Flags, edit);

#define COMMON_FLAGS                                                                                         \
    WITHIN_FLAGS(OPTION_OFFSET(Identifier, Flags, within)),                                                  \
        WRITING_FLAGS(OPTION_OFFSET(Options, Flags, edit.options)), FORMAT_FLAG(Flags, format)

static const Option link_flags[] = {
    LINK_FLAGS,
    COMMON_FLAGS,
    {0},
};
static const Option common_flags[] = {COMMON_FLAGS, {0}};

static void report(Arena *arena, const Flags *given, const EditResult *result) {
    const Tally *tally = &result->effect.tally;
    const char *remark = dry_run_remark(given->edit.options.dry_run);
    Output output = output_start(given->format, affected_entry_columns);
    for (const AffectedEntry *touched = result->touched; touched; touched = touched->next)
        output_row(&output, affected_entry_row(arena, touched));
    output_finish(&output);
    if (tally->deleted)
        print_notice("deleted %" PRId64 "%s", tally->deleted, remark);
    else
        print_notice("created %" PRId64 ", updated %" PRId64 "%s", tally->created, tally->updated, remark);
}

static bool edit(Invocation *invocation, Editor *editor, Error *error) {
    Flags *given = invocation->flags;
    given->edit.keys = entry_keys_parse(invocation->arena, &given->within, &invocation->operands, error);
    if (!given->edit.keys)
        return false;
    Client client;
    EditResult result = {0};
    bool answered = invocation_open_client(invocation, &client, error) &&
                    editor(&client, invocation->arena, &given->edit, &result, error);
    client_close(&client);
    print_faults(&result.effect);
    if (answered && !result.effect.faults)
        report(invocation->arena, given, &result);
    print_undo_hint_for(invocation->arena, &result.effect);
    if (answered && result.effect.faults)
        return fail_silently(error);
    return answered;
}

static bool run_link(Invocation *invocation, Error *error) {
    return edit(invocation, entries_link, error);
}

static bool run_unlink(Invocation *invocation, Error *error) {
    return edit(invocation, entries_unlink, error);
}

static bool run_delete(Invocation *invocation, Error *error) {
    return edit(invocation, entries_delete, error);
}

const Subcommand link_subcommand = {
    .name = "link",
    .operands = "SOURCE:ID SOURCE:ID...",
    .least_operands = 2,
    .most_operands = SIZE_MAX,
    .summary = "say that entries are the same thing",
    .details = "Gives the entries one CIRID. One that is not registered yet is created, in the category of "
               "the others. Entries that have different CIRIDs already are refused unless --merge is given.",
    .example = "cirbus link ERP:10004711 DCS:P-101 Historian:S1.P101.PV",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = link_flags,
    .flags_size = sizeof(Flags),
    .run = run_link,
};

const Subcommand unlink_subcommand = {
    .name = "unlink",
    .operands = "SOURCE:ID...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "take entries out of their groups",
    .details = "Clears each entry's CIRID. The entry stays, and so does the rest of its group.",
    .example = "cirbus unlink DCS:P-101",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = common_flags,
    .flags_size = sizeof(Flags),
    .run = run_unlink,
};

const Subcommand delete_subcommand = {
    .name = "delete",
    .operands = "SOURCE:ID...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "delete entries",
    .details = "Deletes all the entries, with their properties, or none. The rest of their groups stay. For "
               "one that "
               "was right but is no longer in use, \"cirbus set SOURCE:ID Inactive=true\" keeps its links.",
    .example = "cirbus delete DCS:P-1001",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = common_flags,
    .flags_size = sizeof(Flags),
    .run = run_delete,
};
