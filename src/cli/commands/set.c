#include "client/edit/set.h"

#include <inttypes.h>

#include "cli/changes.h"
#include "cli/writing.h"

typedef struct {
    SetRequest set;
    int format;
} Flags;
OPTIONS_START_WITH(SetRequest, Flags, set);

static const Option flags[] = {
    SET_FLAGS,
    FORMAT_FLAG(Flags, format),
    {0},
};

static void report(Arena *arena, const Flags *given, const SetResult *result) {
    const Tally *tally = &result->effect.tally;
    Output output = output_start(given->format, change_columns + CAUSE_COLUMNS);
    if (effect_has_changes(&result->effect))
        output_change(&output, NULL, &result->change);
    output_finish(&output);
    print_notice("created %" PRId64 ", updated %" PRId64 ", unchanged %" PRId64 "%s", tally->created,
                 tally->updated, tally->unchanged, dry_run_remark(given->set.options.dry_run));
    print_undo_hint_for(arena, &result->effect);
}

static bool run(Invocation *invocation, Error *error) {
    Flags *given = invocation->flags;
    if (!entry_key_parse(invocation->arena, invocation->operands.items[0], &given->set.key, error))
        return false;
    given->set.assignments = (TextList){invocation->operands.items + 1, invocation->operands.count - 1};
    if (given->set.assignments.count == 0 && !given->set.may_create)
        return fail(error, ERROR_USAGE, "say what to set, as in Name=\"Feed pump\"");
    Client client;
    SetResult result = {0};
    bool answered = invocation_open_client(invocation, &client, error) &&
                    entry_set(&client, invocation->arena, &given->set, &result, error);
    client_close(&client);
    if (!answered)
        return false;
    print_faults(&result.effect);
    if (result.effect.faults)
        return fail_silently(error);
    report(invocation->arena, given, &result);
    return true;
}

const Subcommand set_subcommand = {
    .name = "set",
    .operands = "SOURCE:ID NAME=VALUE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "change an entry's fields and properties",
    .details = "NAME is Name, Description, SourceOwnerID or Inactive, or else a property. An empty value "
               "clears it, and "
               "what is not named stays. A property keeps its unit unless NAME::unit gives another, and gets "
               "several "
               "values if it is named several times.",
    .example = "cirbus set ERP:10004711 Name='Feed pump A' Power=55 Power::unit=kW Remark=",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
