#include "audit/audit.h"

#include <inttypes.h>

#include "audit/replayer.h"
#include "base/text.h"
#include "store/admin/comparison.h"
#include "store/admin/migrate.h"
#include "store/admin/scratch.h"

typedef struct {
    Audit *audit;
    Replayer replayer;
    ChainLink previous;
    Digest recomputed; /* what the previous record's hash should have been */
} AuditRun;

static void report(Audit *audit, Finding finding, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static void report(Audit *audit, Finding finding, const char *format, ...) {
    Buffer detail = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&detail, format, arguments);
    va_end(arguments);
    finding.detail = buffer_text(&detail);
    audit->finding_count++;
    audit->on_finding(audit->argument, &finding);
    buffer_free(&detail);
}

static Finding record_finding(const char *problem, int64_t position) {
    return (Finding){.kind = "record", .problem = problem, .position = position};
}

static void report_gap(Audit *audit, int64_t first, int64_t last) {
    if (first == last)
        report(audit, record_finding("missing", first), "the journal has no record at this position");
    else if (first < last)
        report(audit, record_finding("missing", first),
               "the journal has no records from here to position %" PRId64, last);
}

static bool take_result(void *argument, const JournalRecord *record, const Call *call, Error *error) {
    Audit *audit = ((AuditRun *)argument)->audit;
    const Receipt *receipt = &call->receipt;
    if (receipt->duplicate)
        report(audit, record_finding("unexpected", record->position),
               "it repeats the command at position %" PRId64, receipt->position);
    else if (!text_equal(outcome_name(receipt->outcome), record->outcome) ||
             !text_equal(receipt->result, record->result))
        report(audit, record_finding("unexpected", record->position),
               "it says %s with %.200s, but executed again it is %s with %.200s", record->outcome,
               record->result, outcome_name(receipt->outcome), receipt->result);
    if (!audit->on_progress(audit->argument, record->position, audit->last.position))
        return fail(error, ERROR_REFUSED, "interrupted");
    return true;
}

/* If only the previous record's hash was altered, this one still fits what that hash should be. */
static void check_chain(AuditRun *run, const JournalRecord *record) {
    Audit *audit = run->audit;
    Digest hash = journal_record_hash(&run->previous.hash, record);
    Digest hash_after_repair = journal_record_hash(&run->recomputed, record);
    bool follows = record->position == run->previous.position + 1;
    report_gap(audit, run->previous.position + 1, record->position - 1);
    if (follows && !digest_equal(&hash, &record->hash) && !digest_equal(&hash_after_repair, &record->hash))
        report(audit, record_finding("altered", record->position),
               "it does not match its hash: it was changed, or the record before was replaced");
    if (audit->expected && audit->expected->position == record->position &&
        !digest_equal(&audit->expected->hash, &record->hash))
        report(audit, record_finding("altered", record->position),
               "its hash is not the expected one: the journal was rewritten at or before it");
    run->previous = (ChainLink){record->position, record->hash};
    run->recomputed = hash;
}

static bool replay_records(AuditRun *run, JournalCursor *cursor, Error *error) {
    for (;;) {
        const JournalRecord *record;
        if (!journal_next(cursor, &record, error))
            return false;
        if (!record)
            return replayer_finish(&run->replayer, error);
        check_chain(run, record);
        Error damage;
        if (!replayer_add(&run->replayer, record, &damage, error))
            return false;
        if (damage.kind)
            report(run->audit, record_finding("altered", record->position), "%s", error_text(&damage).text);
    }
}

static bool check_records(AuditRun *run, Store *live, Error *error) {
    JournalCursor cursor = {
        .store = live,
        .filter = {.since = {AS_OF_POSITION, 1}, .until = {AS_OF_POSITION, run->audit->last.position}}};
    bool checked = replay_records(run, &cursor, error);
    replayer_free(&run->replayer);
    journal_close(&cursor);
    return checked;
}

static const char *kind_of_subject(const Identifier *subject) {
    if (subject->id.text)
        return "entry";
    if (subject->category.text)
        return "category";
    return "registry";
}

static void take_discrepancy(void *argument, const Discrepancy *row) {
    const Identifier *subject = &row->subject;
    Finding finding = {.kind = kind_of_subject(subject),
                       .problem = row->problem,
                       .position = row->since,
                       .subject = subject};
    const char *which = row->is_history ? "a past version" : "the row";
    if (row->columns)
        report(argument, finding, "%s differs from the journal in: %s", which, row->columns);
    else
        report(argument, finding, "%s %s", which,
               text_equal(row->problem, "missing") ? "that the journal makes is not there"
                                                   : "has no command behind it");
}

/* An audit that saw some other journal, or only part of this one, has proved nothing. */
static bool require_whole_run(const AuditRun *run, int64_t head_at_start, Error *error) {
    int64_t reached = run->previous.position;
    int64_t last = run->audit->last.position;
    if (reached >= head_at_start && reached == last)
        return true;
    return fail(error, ERROR_REFUSED,
                "it checked up to position %" PRId64 ", but the journal was at %" PRId64 " when it began",
                reached, head_at_start > last ? head_at_start : last);
}

static bool audit_with(Audit *audit, Store *live, Store *scratch, Error *error) {
    int64_t flushed, head;
    AuditRun run = {.audit = audit};
    run.replayer = (Replayer){.target = scratch, .handler = take_result, .argument = &run};
    if (!journal_live_head(live, &head, error))
        return false;
    if (!journal_flushed(live, &flushed, error))
        return false;
    if (!journal_read_last(live, (AsOf){0}, &audit->last, error))
        return false;
    if (!check_records(&run, live, error))
        return false;
    if (!require_whole_run(&run, head, error))
        return false;
    int64_t known_to_exist = flushed;
    if (audit->expected && audit->expected->position > flushed)
        known_to_exist = audit->expected->position;
    report_gap(audit, audit->last.position + 1, known_to_exist);
    return comparison_run(scratch, audit->last.position, take_discrepancy, audit, error);
}

bool audit_run(Audit *audit, Error *error) {
    Arena arena = {0};
    Store *live = store_open(&audit->database, error);
    Store *scratch = NULL;
    if (live && migrate_require_current(live, error))
        scratch = scratch_open(&arena, audit->database, error);
    bool carried_out = false;
    if (scratch)
        carried_out = audit_with(audit, live, scratch, error);
    scratch_close(scratch);
    store_close(live);
    arena_free(&arena);
    return carried_out;
}
