#include "client/edit/undo.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"
#include "cli/changes.h"
#include "cli/writing.h"

typedef struct {
    Options options;
    int format;
} Flags;
OPTIONS_START_WITH(Options, Flags, options);

static const Option flags[] = {
    UNDO_FLAGS,
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Column tally_columns[] = {
    {.name = "created", .is_json = true},  {.name = "updated", .is_json = true},
    {.name = "deleted", .is_json = true},  {.name = "refused", .is_json = true},
    {.name = "position", .is_json = true}, {0},
};

static void list_changes(int format, const Effect *effect) {
    Output output = output_start(format, change_columns + CAUSE_COLUMNS);
    int64_t unlisted = effect->tally.created + effect->tally.updated + effect->tally.deleted;
    for (const Change *change = effect->changes; change; change = change->next) {
        output_change(&output, NULL, change);
        if (change->subject.id.text)
            unlisted--;
    }
    output_finish(&output);
    if (unlisted > 0)
        print_notice("and %" PRId64 " more entries", unlisted);
}

static void print_counts(Arena *arena, int format, const Effect *effect) {
    const Tally *tally = &effect->tally;
    Output output = output_start(format, tally_columns);
    output_row(&output,
               CELLS(arena, text_of_number(arena, tally->created), text_of_number(arena, tally->updated),
                     text_of_number(arena, tally->deleted), text_of_number(arena, tally->refused),
                     text_of_number(arena, effect->position)));
    output_finish(&output);
}

static void report(Arena *arena, const Flags *given, const Effect *effect) {
    const Tally *tally = &effect->tally;
    if (given->options.dry_run)
        list_changes(given->format, effect);
    else if (given->format != FORMAT_TABLE)
        print_counts(arena, given->format, effect);
    print_notice("entries brought back %" PRId64 ", changed back %" PRId64 ", deleted %" PRId64 "%s%s",
                 tally->created, tally->updated, tally->deleted,
                 tally->refused ? arena_printf(arena, ", left as they are %" PRId64, tally->refused) : "",
                 dry_run_remark(given->options.dry_run));
    print_undo_hint(effect->position ? text_of_number(arena, effect->position) : NULL);
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    Client client;
    Effect effect = {0};
    bool answered =
        invocation_open_client(invocation, &client, error) &&
        commands_undo(&client, invocation->arena, &invocation->operands, &given->options, &effect, error);
    client_close(&client);
    if (!answered)
        return false;
    print_faults(&effect);
    if (!effect.is_rejected)
        report(invocation->arena, given, &effect);
    else if (effect_is_changed_since(&effect) && !given->options.partial)
        print_notice(
            "nothing was changed; undo those later commands too, or give --partial to undo the rest");
    else
        print_notice("nothing was changed");
    if (effect.fault_count > 0)
        return fail_silently(error);
    return true;
}

const Subcommand undo_subcommand = {
    .name = "undo",
    .operands = "POSITION[..POSITION]...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "take commands back",
    .details =
        "Puts back what the commands at these journal positions changed, as one new command that can itself "
        "be "
        "undone. If another command has changed any of it since, it names that and changes nothing. Each "
        "subcommand that writes prints its own undo, and \"cirbus history\" shows the positions of others.",
    .example = "cirbus undo 812..840 --dry-run",
    .groups = FOR_BROKER | FOR_CLIENT,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
