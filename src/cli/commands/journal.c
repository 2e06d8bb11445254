#include "store/admin/journal.h"

#include <inttypes.h>

#include "audit/archive.h"
#include "base/file.h"
#include "base/text.h"
#include "bod/edit.h"
#include "bod/reader.h"
#include "bod/reply.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "store/admin/migrate.h"
#include "store/command/receipt.h"

typedef struct {
    JournalFilter filter;
    int outcome, part, format;
    int64_t limit;
} Flags;

enum { PART_BOTH, PART_REQUEST, PART_REPLY };

// clang-format off
#define RANGE_FLAGS \
    {"since", "POSITION|TIME", OPTION_MEMBER(OPTION_MOMENT, Flags, filter.since), "from this record or time on", NULL, 0}, \
    {"until", "POSITION|TIME", OPTION_MEMBER(OPTION_MOMENT, Flags, filter.until), \
     "up to and including this record or time", NULL, 0}
// clang-format on

static const Option list_flags[] = {
    {"sender", "LOGICALID", OPTION_MEMBER(OPTION_TEXT, Flags, filter.sender), "only from this sender", NULL,
     0},
    {"user", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, filter.user), "only from this AMQP user", NULL, 0},
    {"queue", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, filter.queue), "only from this queue", NULL, 0},
    {"bodid", "ID", OPTION_MEMBER(OPTION_TEXT, Flags, filter.bod_id), "only with this BODID", NULL, 0},
    {"bod", "NAME", OPTION_MEMBER(OPTION_TEXT, Flags, filter.bod),
     "only this kind of BOD, such as ChangeEntryCIRID", NULL, 0},
    {"outcome", "any|accepted|partial|rejected|denied", OPTION_MEMBER(OPTION_CHOICE, Flags, outcome),
     "only with this outcome", "any", 0},
    RANGE_FLAGS,
    {"reverse", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, filter.newest_first), "newest first", NULL, 0},
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Flags, limit), "only the first N", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static const Option show_flags[] = {
    {"bodid", "ID", OPTION_MEMBER(OPTION_TEXT, Flags, filter.bod_id), "the last record with this BODID", NULL,
     0},
    {"part", "both|request|reply", OPTION_MEMBER(OPTION_CHOICE, Flags, part), "what to print", "both", 0},
    {"format", "xml|json", OPTION_MEMBER(OPTION_CHOICE, Flags, format),
     "the BODs as they are, or in one JSON object", "xml", 0},
    {0},
};

static const Option export_flags[] = {RANGE_FLAGS, {0}};
static const Option head_flags[] = {{"format", "text|json", OPTION_MEMBER(OPTION_CHOICE, Flags, format),
                                     "POSITION:HASH, or one JSON object", "text", 0},
                                    {0}};

typedef bool JournalAction(Invocation *invocation, Store *store, Error *error);

static bool with_journal(Invocation *invocation, JournalAction *action, Error *error) {
    Store *store = invocation_open_store(invocation, true, error);
    bool done = store && migrate_require_current(store, error) && action(invocation, store, error);
    store_close(store);
    return done;
}

static const char *summary_of(Arena *arena, const Receipt *receipt) {
    if (receipt->denial)
        return receipt->denial;
    const Tally *tally = &receipt->tally;
    const char *counts = arena_printf(arena, "%" PRId64 " created, %" PRId64 " updated, %" PRId64 " deleted",
                                      tally->created, tally->updated, tally->deleted);
    if (!receipt->faults)
        return counts;
    return arena_printf(arena, "%s%s%" PRId64 " fault(s): %s",
                        receipt->outcome == OUTCOME_PARTIAL ? counts : "",
                        receipt->outcome == OUTCOME_PARTIAL ? ", " : "", receipt->fault_count,
                        fault_describe(arena, receipt->faults));
}

static const Column list_columns[] = {
    {.name = "position", .is_json = true},
    {.name = "time"},
    {.name = "queue", .only_for_programs = true},
    {.name = "user"},
    {.name = "sender"},
    {.name = "bod"},
    {.name = "bodid"},
    {.name = "outcome"},
    {.name = "summary"},
    {.name = "result", .is_json = true, .only_for_programs = true},
    {.name = "hash", .only_for_programs = true},
    {0},
};

static bool list_record(Output *output, const JournalRecord *record) {
    Arena arena = {0};
    Receipt receipt;
    receipt_of_record(&arena, record, &receipt);
    bool written = output_row(
        output,
        (const char *[]){text_of_number(&arena, record->position),
                         time_cell(&arena, output->format, moment_format(record->time).text), record->queue,
                         record->user, record->sender, record->bod, record->bod_id, record->outcome,
                         summary_of(&arena, &receipt), record->result, digest_format(&record->hash).text});
    arena_free(&arena);
    return written;
}

static bool list_records(Invocation *invocation, Store *store, Error *error) {
    const Flags *flags = invocation->flags;
    JournalCursor cursor = {.store = store, .filter = flags->filter};
    cursor.filter.outcome = flags->outcome ? outcome_name((Outcome)(flags->outcome - 1)) : NULL;
    cursor.filter.without_bodies = true;
    if (flags->filter.bod && !bod_type_named(flags->filter.bod))
        return fail_with(error,
                         (ErrorParts){.kind = ERROR_USAGE,
                                      .parameter = "bod",
                                      .hint = "expected one such as ProcessRegistry"},
                         "there is no BOD \"%s\"", flags->filter.bod);
    Output output = output_start(flags->format, list_columns);
    const JournalRecord *record;
    bool read;
    do {
        read = journal_next(&cursor, &record, error);
        if (!read || !record || !list_record(&output, record))
            break;
    } while ((int64_t)output.row_count != flags->limit);
    output_finish(&output);
    journal_close(&cursor);
    return read;
}

static void print_exchange(Arena *arena, const Flags *flags, const JournalRecord *record, Bytes request,
                           Bytes reply) {
    static const Column columns[] = {
        {.name = "position", .is_json = true}, {.name = "request"}, {.name = "reply"}, {0}};
    if (flags->format == FORMAT_JSON) {
        Buffer in_utf8 = {0};
        bod_indented(request, &in_utf8);
        Output output = output_start(FORMAT_JSON, columns);
        output_row(&output,
                   (const char *[]){text_of_number(arena, record->position), in_utf8.data, reply.data});
        buffer_free(&in_utf8);
        return;
    }
    if (flags->part != PART_REPLY)
        output_document(request);
    if (flags->part == PART_BOTH && reply.data)
        putchar('\n');
    if (flags->part != PART_REQUEST && reply.data)
        output_document(reply);
}

static bool show_record(Arena *arena, const Flags *flags, const JournalRecord *record, Error *error) {
    Buffer request = {0};
    Receipt receipt;
    bool intact = journal_record_message(record, &request) && receipt_of_record(arena, record, &receipt);
    const Bod *bod = intact ? bod_read_journalled(arena, buffer_bytes(&request)) : NULL;
    if (!bod || bod->problems) {
        buffer_free(&request);
        return fail(error, ERROR_REFUSED,
                    "the record at position %" PRId64 " is damaged; run \"cirbus audit\"", record->position);
    }
    ReplyText reply = receipt.denial ? (ReplyText){0} : reply_to_command(arena, bod, &receipt);
    print_notice("position %" PRId64 ", %s, from queue %s, user \"%s\": %s: %s%s", record->position,
                 moment_format(record->time).text, record->queue, record->user, record->outcome,
                 summary_of(arena, &receipt),
                 reply_is_due(bod_reply_policy(bod), receipt.outcome)
                     ? ""
                     : "; no reply was sent, since none was due");
    print_exchange(arena, flags, record, buffer_bytes(&request), (Bytes){reply.xml.data, reply.xml.length});
    buffer_free(&reply.xml);
    buffer_free(&request);
    return true;
}

static bool find_record(Invocation *invocation, Store *store, Error *error) {
    const Flags *flags = invocation->flags;
    const char *wanted = invocation->operands.count ? invocation->operands.items[0] : NULL;
    JournalCursor cursor = {.store = store, .filter = {.bod_id = flags->filter.bod_id, .newest_first = true}};
    int64_t position;
    if (!wanted == !flags->filter.bod_id)
        return fail(error, ERROR_USAGE, "say which record: a position, or a BODID");
    if (wanted && text_parse_count(wanted, &position))
        cursor.filter.since = cursor.filter.until = (AsOf){AS_OF_POSITION, position};
    else if (wanted)
        cursor.filter.bod_id = wanted;
    const JournalRecord *record;
    bool shown = journal_next(&cursor, &record, error);
    if (shown && record)
        shown = show_record(invocation->arena, flags, record, error);
    else if (shown)
        shown = fail(error, ERROR_REFUSED, "the journal has no record \"%s\"",
                     text_or(wanted, flags->filter.bod_id));
    journal_close(&cursor);
    return shown;
}

static bool write_range(Store *store, const JournalFilter *range, FILE *file, Error *error) {
    ChainLink previous = {0};
    ChainLink last;
    AsOf before = {range->since.kind, range->since.value - 1};
    if (!journal_read_last_durable(store, range->until, &last, error))
        return false;
    if (before.kind && !journal_read_last(store, before, &previous, error))
        return false;
    if (last.position < previous.position)
        last = previous;
    archive_write_header(file, &previous, last.position);
    JournalCursor cursor = {.store = store,
                            .filter = {.since = {AS_OF_POSITION, previous.position + 1},
                                       .until = {AS_OF_POSITION, last.position}}};
    const JournalRecord *record;
    bool read;
    for (;;) {
        read = journal_next(&cursor, &record, error);
        if (!read || !record || ferror(file))
            break;
        archive_write_record(file, record);
    }
    journal_close(&cursor);
    if (read && !ferror(file))
        print_notice("exported %" PRId64 " records, up to %" PRId64 ":%s", last.position - previous.position,
                     last.position, digest_format(&last.hash).text);
    return read;
}

static bool export_records(Invocation *invocation, Store *store, Error *error) {
    const Flags *flags = invocation->flags;
    const char *path = invocation->operands.count ? invocation->operands.items[0] : "-";
    AtomicFile file;
    if (!atomic_file_open(&file, path, error))
        return false;
    bool is_written = write_range(store, &flags->filter, file.stream, error);
    return atomic_file_close(&file, is_written, error);
}

static bool print_head(Invocation *invocation, Store *store, Error *error) {
    static const Column columns[] = {{.name = "position", .is_json = true}, {.name = "hash"}, {0}};
    ChainLink last;
    if (!journal_read_last_durable(store, (AsOf){0}, &last, error))
        return false;
    const Flags *flags = invocation->flags;
    DigestText hash = digest_format(&last.hash);
    if (flags->format == FORMAT_JSON)
        output_json_object(columns,
                           (const char *[]){text_of_number(invocation->arena, last.position), hash.text});
    else
        printf("%" PRId64 ":%s\n", last.position, hash.text);
    return true;
}

static bool list(Invocation *invocation, Error *error) {
    return with_journal(invocation, list_records, error);
}

static bool show(Invocation *invocation, Error *error) {
    return with_journal(invocation, find_record, error);
}

static bool export(Invocation *invocation, Error *error) {
    return with_journal(invocation, export_records, error);
}

static bool head(Invocation *invocation, Error *error) {
    return with_journal(invocation, print_head, error);
}

#define JOURNAL_SUBCOMMAND .groups = FOR_DATABASE, .flags_size = sizeof(Flags)

const Subcommand journal_list_subcommand = {
    JOURNAL_SUBCOMMAND,
    .name = "journal list",
    .summary = "list the commands that were executed or denied",
    .details = "Lists the journal's records, oldest first. Times are UTC unless they say otherwise.",
    .example = "cirbus journal list --sender ERP --outcome rejected --since 2026-03-01",
    .flags = list_flags,
    .run = list,
};

const Subcommand journal_show_subcommand = {
    JOURNAL_SUBCOMMAND,
    .name = "journal show",
    .operands = "[POSITION|BODID]",
    .most_operands = 1,
    .summary = "print one command and its reply",
    .details = "Prints a record's request, byte for byte, and the reply that it got or would have got.",
    .example = "cirbus journal show 4 --part request > request.xml",
    .flags = show_flags,
    .run = show,
};

const Subcommand journal_export_subcommand = {
    JOURNAL_SUBCOMMAND,
    .name = "journal export",
    .operands = "[FILE]",
    .most_operands = 1,
    .summary = "write the journal to a file",
    .details = "Writes a range of records, or all, to FILE or standard output, for \"cirbus replay --from\". "
               "FILE appears only once it is whole.",
    .example = "cirbus journal export --since 2026-03-01 --until 2026-03-31T24:00:00 march.jsonl",
    .flags = export_flags,
    .run = export,
};

const Subcommand journal_head_subcommand = {
    JOURNAL_SUBCOMMAND,
    .name = "journal head",
    .summary = "print the last position and hash",
    .details = "Prints POSITION:HASH. Kept where the database's owner cannot change it, that lets \"cirbus "
               "audit --expect\" prove that nothing up to there was rewritten.",
    .example = "cirbus journal head | logger -t cirbus-head",
    .flags = head_flags,
    .run = head,
};
