#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/text.h"
#include "broker/dead/dead_letters.h"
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
    HeldLetters held;
    Output output;
    int64_t count; /* of the letters chosen */
} LetterRun;

typedef bool LetterAction(LetterRun *run, DeadLetter *letter, Error *error);

static bool is_chosen(const Flags *flags, const DeadLetter *letter) {
    if (flags->bod_ids.count > 0 && !text_list_holds(&flags->bod_ids, letter->bod_id.data))
        return false;
    return flags->reasons.count == 0 || text_list_holds(&flags->reasons, letter->reason.data);
}

static bool for_each_chosen(LetterRun *run, LetterAction *action, Error *error) {
    const Flags *flags = run->flags;
    for (size_t i = 0; i < run->held.letters.count; i++) {
        DeadLetter *letter = &run->held.letters.items[i];
        if (flags->limit && run->count >= flags->limit)
            break;
        if (!is_chosen(flags, letter))
            continue;
        run->count++;
        if (!action(run, letter, error))
            return false;
    }
    return true;
}

static bool fetch_and_apply(LetterRun *run, const BrokerSettings *broker, int64_t timeout_ms,
                            LetterAction *mark, Error *error) {
    if (!dead_letters_open(&run->held, broker, timeout_ms, error))
        return false;
    if (mark && !for_each_chosen(run, mark, error))
        return false;
    return dead_letters_apply(&run->held, error);
}

/* One of the actions is given. Printing comes when the letters are back, since a pager can make it last. */
static bool process_letters(Invocation *invocation, LetterAction *mark, LetterAction *print, int64_t *count,
                            Error *error) {
    Flags *flags = invocation->flags;
    for (size_t i = 0; i < invocation->operands.count; i++)
        text_list_add(invocation->arena, &flags->bod_ids, invocation->operands.items[i]);
    BrokerSettings broker;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error))
        return false;
    LetterRun run = {.flags = flags, .output = output_start(flags->format, columns)};
    bool is_done = fetch_and_apply(&run, &broker, invocation->settings.timeout, mark, error);
    dead_letters_release(&run.held);
    if (is_done && run.held.probe_failure.kind && run.held.letters.count > 0)
        print_notice(
            "warning: could not check that no delivery-limit policy lets looking destroy letters: %s",
            error_text(&run.held.probe_failure).text);
    if (is_done && print)
        is_done = for_each_chosen(&run, print, error);
    dead_letters_close(&run.held);
    output_finish(&run.output);
    *count = run.count;
    return is_done;
}

static const char *printable(Arena *arena, Bytes text) {
    return text_printable(arena, text, SIZE_MAX);
}

static bool list_letter(LetterRun *run, DeadLetter *letter, Error *error) {
    (void)error;
    enum { MICROS_A_SECOND = 1000000 };
    Arena arena = {0};
    int64_t seconds = letter->properties.timestamp;
    bool has_time = seconds > 0 && seconds < INT64_MAX / MICROS_A_SECOND;
    MomentText time = moment_format(has_time ? seconds * MICROS_A_SECOND : 0);
    output_row(&run->output,
               (const char *[]){time_cell(&arena, run->output.format, has_time ? time.text : NULL),
                                printable(&arena, letter->reason), printable(&arena, letter->queue),
                                printable(&arena, letter->user), printable(&arena, letter->sender),
                                printable(&arena, letter->bod_id),
                                text_of_number(&arena, (int64_t)letter->size),
                                printable(&arena, letter->detail)});
    arena_free(&arena);
    return true;
}

static bool show_letter(LetterRun *run, DeadLetter *letter, Error *error) {
    Buffer body = {0};
    bool read = held_letters_read_body(&run->held, letter, &body, error);
    print_notice("%s, from queue \"%s\", user \"%s\", BODID \"%s\": %s", letter->reason.data,
                 letter->queue.data, letter->user.data, letter->bod_id.data, letter->detail.data);
    output_document(buffer_bytes(&body));
    buffer_free(&body);
    return read;
}

static bool retry_letter(LetterRun *run, DeadLetter *letter, Error *error) {
    (void)error;
    Bytes origin = letter->queue.length ? letter->queue : bytes_of(QUEUE_REQUESTS);
    letter->retry_to = run->flags->queue ? bytes_of(run->flags->queue) : origin;
    return true;
}

static bool drop_letter(LetterRun *run, DeadLetter *letter, Error *error) {
    (void)run;
    (void)error;
    letter->is_dropped = true;
    return true;
}

static bool list(Invocation *invocation, Error *error) {
    int64_t count;
    if (!process_letters(invocation, NULL, list_letter, &count, error))
        return false;
    if (count == 0)
        print_notice("no such dead letters");
    return true;
}

static bool show(Invocation *invocation, Error *error) {
    int64_t count;
    if (!process_letters(invocation, NULL, show_letter, &count, error))
        return false;
    if (count == 0)
        return fail(error, ERROR_REFUSED, "no such dead letter");
    return true;
}

static bool remove_letters(Invocation *invocation, LetterAction *action, const char *verb, Error *error) {
    const Flags *flags = invocation->flags;
    int64_t count;
    if (!flags->all && !flags->bod_ids.count && !flags->reasons.count && !invocation->operands.count)
        return fail(error, ERROR_USAGE, "say which letters: a BODID, --reason or --all");
    if (!process_letters(invocation, action, NULL, &count, error))
        return false;
    printf("%s %" PRId64 " letter%s\n", verb, count, count == 1 ? "" : "s");
    if (count == 0 && flags->bod_ids.count > 0)
        return fail_silently(error);
    return true;
}

static bool retry(Invocation *invocation, Error *error) {
    return remove_letters(invocation, retry_letter, "retried", error);
}

static bool drop(Invocation *invocation, Error *error) {
    return remove_letters(invocation, drop_letter, "dropped", error);
}

#define DEAD_SUBCOMMAND                                                                                      \
    .operands = "[BODID]...", .most_operands = SIZE_MAX, .groups = FOR_BROKER | FOR_CLIENT,                  \
    .flags_size = sizeof(Flags)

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
