#include "cli/writing.h"
#include "client/read/named_entries.h"
#include "suggest/decisions.h"

typedef struct {
    Identifier within;
    bool reopen, dry_run;
} Flags;

static const Option flags[] = {
    REOPEN_FLAG(OPTION_OFFSET(bool, Flags, reopen)),
    WITHIN_FLAGS(OPTION_OFFSET(Identifier, Flags, within)),
    DRY_RUN_FLAG(OPTION_OFFSET(bool, Flags, dry_run)),
    {0},
};

static bool apply_to_operands(Invocation *invocation, WriteContext *writing, Decision *decision,
                              Error *error) {
    for (int side = 0; side <= 1; side++)
        if (!entry_key_parse(invocation->arena, invocation->operands.items[side], &decision->keys[side],
                             error))
            return false;
    if (!invocation_open_client(invocation, writing->client, error))
        return false;
    if (!decisions_apply(writing, decision, 1, error))
        return false;
    if (decision->problem)
        return fail(error, ERROR_REFUSED, "%s", decision->problem);
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    const char **names = invocation->operands.items;
    Decision decision = {given->reopen ? DECISION_REOPENED : DECISION_NOT_SAME,
                         .keys = {given->within, given->within}};
    Client client = {0};
    Positions written = {0};
    WriteContext writing = {&client, invocation->arena, .is_dry_run = given->dry_run, .written = &written};
    bool done = apply_to_operands(invocation, &writing, &decision, error);
    client_close(&client);
    if (done)
        print_notice("%s and %s %s%s%s", names[0], names[1],
                     given->reopen ? "may be suggested" : "are not the same",
                     decision.was_already_true ? ", as before" : "", dry_run_remark(given->dry_run));
    print_undo_hint(positions_format(invocation->arena, &written));
    positions_free(&written);
    return done;
}

const Subcommand reject_subcommand = {
    .name = "reject",
    .operands = "SOURCE:ID SOURCE:ID",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "say that two entries are not the same thing",
    .details = "Records that in the first one's property NotEquivalentEntryID. \"cirbus match\" never "
               "suggests the pair again, in either direction.",
    .example = "cirbus reject Historian:S1.P101.PV ERP:10004712",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
