#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/text.h"
#include "broker/letters.h"
#include "broker/names.h"
#include "cli/output.h"
#include "cli/subcommand.h"

typedef struct {
    TextList bod_ids, reasons;
    bool all;
    int64_t limit;
    const char *queue;
    int format;
} Flags;

// clang-format off
#define LETTER_FLAGS \
    {"bodid", "ID", OPTION_MEMBER(OPTION_LIST, Flags, bod_ids), \
     "the letters with this BODID, like an argument; may be repeated", NULL, 0}, \
    {"reason", "REASON", OPTION_MEMBER(OPTION_LIST, Flags, reasons), \
     "the letters with this reason, such as SchemaViolation; may be repeated", NULL, 0}, \
    {"all", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, all), "every letter", NULL, 0}, \
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Flags, limit), "only the first N of them", NULL, 0}
// clang-format on

static const Option list_flags[] = {LETTER_FLAGS, FORMAT_FLAG(Flags, format), {0}};
static const Option plain_flags[] = {LETTER_FLAGS, {0}};
static const Option retry_flags[] = {
    LETTER_FLAGS,
    {"queue", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, queue),
     "publish to this queue, not to the one each came from", NULL, 0},
    {0},
};

static const Column columns[] = {
    {.name = "time"},
    {.name = "reason"},
    {.name = "queue"},
    {.name = "user", .only_for_programs = true},
    {.name = "sender"},
    {.name = "bodid"},
    {.name = "bytes", .is_json = true},
    {.name = "detail"},
    {0},
};

typedef struct {
    const Flags *flags;
    Pile pile;
    Output output;
    int64_t count; /* of the letters chosen */
} Visit;

typedef bool Action(Visit *visit, Letter *letter, Error *error);

static bool is_chosen(const Flags *flags, const Letter *letter) {
    return (!flags->bod_ids.count || text_listed(flags->bod_ids.items, letter->bod_id.data)) &&
           (!flags->reasons.count || text_listed(flags->reasons.items, letter->reason.data));
}

static bool visit_chosen(Visit *visit, Action *action, Error *error) {
    const Flags *flags = visit->flags;
    for (size_t i = 0; i < visit->pile.count && (!flags->limit || visit->count < flags->limit); i++) {
        if (!is_chosen(flags, &visit->pile.letters[i]))
            continue;
        visit->count++;
        if (!action(visit, &visit->pile.letters[i], error))
            return false;
    }
    return true;
}

/* One of the actions is given. Printing comes when the letters are back, since a pager can make it last. */
static bool visit_letters(Invocation *invocation, Action *mark, Action *print, int64_t *count, Error *error) {
    Flags *flags = invocation->flags;
    for (size_t i = 0; i < invocation->operands.count; i++)
        text_list_add(invocation->arena, &flags->bod_ids, invocation->operands.items[i]);
    BrokerSettings broker;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error))
        return false;
    Visit visit = {.flags = flags, .output = output_start(flags->format, columns)};
    Pile *pile = &visit.pile;
    bool going = letters_open(pile, &broker, invocation->settings.timeout, error) &&
                 (!mark || visit_chosen(&visit, mark, error)) && letters_settle(pile, error);
    letters_release(pile);
    if (going && pile->caution.kind && pile->count > 0)
        tell("warning: could not check that no delivery-limit policy lets looking destroy letters: %s",
             error_text(&pile->caution).text);
    going = going && (!print || visit_chosen(&visit, print, error));
    letters_close(pile);
    output_finish(&visit.output);
    *count = visit.count;
    return going;
}

static const char *shown(Arena *arena, Bytes text) {
    return text_printable(arena, text, SIZE_MAX);
}

static bool list_letter(Visit *visit, Letter *letter, Error *error) {
    (void)error;
    Arena arena = {0};
    int64_t seconds = letter->properties.timestamp;
    bool has_time = seconds > 0 && seconds < INT64_MAX / 1000000;
    MomentText time = moment_format(has_time ? seconds * 1000000 : 0);
    output_row(&visit->output,
               (const char *[]){time_cell(&arena, visit->output.format, has_time ? time.text : NULL),
                                shown(&arena, letter->reason), shown(&arena, letter->queue),
                                shown(&arena, letter->user), shown(&arena, letter->sender),
                                shown(&arena, letter->bod_id), text_of_number(&arena, (int64_t)letter->size),
                                shown(&arena, letter->detail)});
    arena_free(&arena);
    return true;
}

static bool show_letter(Visit *visit, Letter *letter, Error *error) {
    Buffer body = {0};
    bool read = letters_read_body(&visit->pile, letter, &body, error);
    tell("%s, from queue \"%s\", user \"%s\", BODID \"%s\": %s", letter->reason.data, letter->queue.data,
         letter->user.data, letter->bod_id.data, letter->detail.data);
    output_document(buffer_bytes(&body));
    buffer_free(&body);
    return read;
}

static bool retry_letter(Visit *visit, Letter *letter, Error *error) {
    (void)error;
    Bytes origin = letter->queue.length ? letter->queue : bytes_of(QUEUE_REQUESTS);
    letter->retry_to = visit->flags->queue ? bytes_of(visit->flags->queue) : origin;
    return true;
}

static bool drop_letter(Visit *visit, Letter *letter, Error *error) {
    (void)visit, (void)error;
    letter->is_dropped = true;
    return true;
}

static bool list(Invocation *invocation, Error *error) {
    int64_t count;
    if (!visit_letters(invocation, NULL, list_letter, &count, error))
        return false;
    if (count == 0)
        tell("no such dead letters");
    return true;
}

static bool show(Invocation *invocation, Error *error) {
    int64_t count;
    return visit_letters(invocation, NULL, show_letter, &count, error) &&
           (count > 0 || fail(error, ERROR_REFUSED, "no such dead letter"));
}

static bool remove_letters(Invocation *invocation, Action *action, const char *done, Error *error) {
    const Flags *flags = invocation->flags;
    int64_t count;
    if (!flags->all && !flags->bod_ids.count && !flags->reasons.count && !invocation->operands.count)
        return fail(error, ERROR_USAGE, "say which letters: a BODID, --reason or --all");
    if (!visit_letters(invocation, action, NULL, &count, error))
        return false;
    printf("%s %" PRId64 " letter%s\n", done, count, count == 1 ? "" : "s");
    return count > 0 || !flags->bod_ids.count || answer_no(error);
}

static bool retry(Invocation *invocation, Error *error) {
    return remove_letters(invocation, retry_letter, "retried", error);
}

static bool drop(Invocation *invocation, Error *error) {
    return remove_letters(invocation, drop_letter, "dropped", error);
}

#define DEAD_SUBCOMMAND                                                                                      \
    .operands = "[BODID]...", .most = SIZE_MAX, .groups = FOR_BROKER | FOR_CLIENT, .flags_size = sizeof(Flags)

const Subcommand dead_list_subcommand = {
    DEAD_SUBCOMMAND,
    .name = "dead list",
    .summary = "list the messages that could not be processed",
    .details = "Lists the letters in cir.dead, oldest first, and leaves them there.",
    .example = "cirbus dead list --reason SchemaViolation --limit 20",
    .flags = list_flags,
    .run = list,
};

const Subcommand dead_show_subcommand = {
    DEAD_SUBCOMMAND,
    .name = "dead show",
    .summary = "print dead letters",
    .details = "Prints each letter's bytes, and on standard error why it is dead. Leaves it in cir.dead.",
    .example = "cirbus dead show --limit 1 > letter.xml",
    .flags = plain_flags,
    .run = show,
};

const Subcommand dead_retry_subcommand = {
    DEAD_SUBCOMMAND,
    .name = "dead retry",
    .summary = "send dead letters again",
    .details =
        "Publishes each letter to the queue it came from, and removes it from cir.dead once the broker has "
        "confirmed that. It goes under your user_id, so under a policy it has your rights, not its sender's.",
    .example = "cirbus dead retry --reason LimitExceeded",
    .flags = retry_flags,
    .run = retry,
};

const Subcommand dead_drop_subcommand = {
    DEAD_SUBCOMMAND,
    .name = "dead drop",
    .summary = "delete dead letters",
    .details = "Removes letters from cir.dead for good.",
    .example = "cirbus dead drop --reason NotWellFormed",
    .flags = plain_flags,
    .run = drop,
};
