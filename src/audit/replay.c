#include "audit/replay.h"

#include <inttypes.h>

#include "audit/replayer.h"
#include "store/admin/migrate.h"

static const ErrorParts needs_empty_target = {ERROR_REFUSED, .hint = "replay into an empty database"};

typedef struct {
    Replay *replay;
    Replayer replayer;
    JournalCursor cursor;
    int64_t last;          /* of the source */
    ChainLink target_head; /* the target's last record, before */
    ChainLink source_head; /* the source's last record so far */
} ReplayRun;

static bool take_result(void *argument, const JournalRecord *record, const Call *call, Error *error) {
    ReplayRun *run = argument;
    if (!call->done || call->receipt.duplicate)
        return fail(error, ERROR_REFUSED,
                    "position %" PRId64 " comes out differently: it was %s with %.300s, and is now %s",
                    record->position, record->outcome, record->result,
                    call->done ? "a duplicate" : call->failure_text);
    if (!run->replay->on_progress(run->replay->argument, record->position, run->last))
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "run it again to go on"}, "interrupted");
    return true;
}

static bool refuse_other_history(const ReplayRun *run, int64_t position, Error *error) {
    return fail_with(error, needs_empty_target,
                     "database %s has a different history: its record at position %" PRId64
                     " is not the journal's",
                     store_address(run->replay->target), position);
}

static bool check_target(ReplayRun *run, Error *error) {
    Store *target = run->replay->target;
    int version_before;
    if (!migrate_apply(target, &version_before, error))
        return false;
    if (!journal_read_last(target, (AsOf){0}, &run->target_head, error))
        return false;
    bool has_registries;
    if (!journal_has_registries(target, &has_registries, error))
        return false;
    run->replay->started_at = run->target_head.position;
    if (run->target_head.position <= 0 && has_registries)
        return fail_with(error, needs_empty_target, "database %s has registries but no journal",
                         store_address(target));
    return true;
}

/* A file is read from its start. */
static bool open_archive(ReplayRun *run, Error *error) {
    const Replay *replay = run->replay;
    run->source_head = replay->archive->previous;
    run->last = replay->until.kind == AS_OF_POSITION ? replay->until.value : replay->archive->last;
    if (run->source_head.position > run->target_head.position)
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "replay the export before it first"},
                         "%s starts at position %" PRId64 ", and the target ends at %" PRId64,
                         replay->archive->path, run->source_head.position + 1, run->target_head.position);
    return true;
}

/* A database can start right where the target ends. */
static bool open_journal(ReplayRun *run, Error *error) {
    const Replay *replay = run->replay;
    if (!migrate_require_current(replay->journal, error))
        return false;
    ChainLink last;
    if (!journal_read_last_durable(replay->journal, replay->until, &last, error))
        return false;
    run->last = last.position;
    AsOf start = {AS_OF_POSITION,
                  run->target_head.position < last.position ? run->target_head.position : last.position};
    if (!journal_read_last(replay->journal, start, &run->source_head, error))
        return false;
    run->cursor = (JournalCursor){.store = replay->journal,
                                  .filter = {.since = {AS_OF_POSITION, run->source_head.position + 1},
                                             .until = {AS_OF_POSITION, last.position}}};
    return true;
}

static bool is_past(const JournalRecord *record, AsOf until) {
    if (until.kind == AS_OF_TIME)
        return record->time > until.value;
    return until.kind == AS_OF_POSITION && record->position > until.value;
}

static bool next_record(ReplayRun *run, const JournalRecord **record, Error *error) {
    const Replay *replay = run->replay;
    bool was_read = replay->archive ? archive_next(replay->archive, record, error)
                                    : journal_next(&run->cursor, record, error);
    if (!was_read)
        return false;
    if (*record && is_past(*record, replay->until))
        *record = NULL;
    return true;
}

static bool take_record(ReplayRun *run, const JournalRecord *record, Error *error) {
    Digest hash = journal_record_hash(&run->source_head.hash, record);
    if (record->position != run->source_head.position + 1)
        return fail(error, ERROR_REFUSED,
                    "the journal lacks position %" PRId64 ": the next record is %" PRId64,
                    run->source_head.position + 1, record->position);
    if (!digest_equal(&hash, &record->hash))
        return fail(error, ERROR_REFUSED,
                    "the record at position %" PRId64
                    " does not match its hash: it or the one before was altered",
                    record->position);
    run->source_head = (ChainLink){record->position, record->hash};
    Error damage = {0};
    if (record->position > run->target_head.position && !replayer_add(&run->replayer, record, &damage, error))
        return false;
    if (!damage.kind)
        return true;
    *error = damage;
    return error_add_context(error, "the record at position %" PRId64 " is damaged", record->position);
}

static bool take_records(ReplayRun *run, Error *error) {
    for (;;) {
        const JournalRecord *record;
        if (run->source_head.position == run->target_head.position &&
            !digest_equal(&run->source_head.hash, &run->target_head.hash))
            return refuse_other_history(run, run->target_head.position, error);
        if (!next_record(run, &record, error))
            return false;
        if (!record)
            return true;
        if (!take_record(run, record, error))
            return false;
    }
}

/* The source may have ended before the target's last record, or before the position asked for. */
static bool check_end(ReplayRun *run, Error *error) {
    const Replay *replay = run->replay;
    ChainLink same_place;
    if (run->source_head.position < run->target_head.position) {
        if (!journal_read_last(replay->target, (AsOf){AS_OF_POSITION, run->source_head.position}, &same_place,
                               error))
            return false;
        if (!digest_equal(&same_place.hash, &run->source_head.hash))
            return refuse_other_history(run, run->source_head.position, error);
        if (replay->until.kind != AS_OF_NOW || !replay->archive)
            return fail_with(
                error, needs_empty_target, "database %s is at position %" PRId64 " already, past %" PRId64,
                store_address(replay->target), run->target_head.position, run->source_head.position);
    }
    if (replay->until.kind != AS_OF_POSITION || run->source_head.position == replay->until.value)
        return true;
    return fail(error, ERROR_REFUSED, "the journal ends at position %" PRId64 ", before %" PRId64,
                run->source_head.position, replay->until.value);
}

/* Notes how far the target has come, and keeps what was replayed from being published as events again. */
static bool record_progress(Replay *replay, Error *error) {
    if (!journal_read_last(replay->target, (AsOf){0}, &replay->reached, error))
        return false;
    if (replay->reached.position == replay->started_at)
        return true;
    return journal_skip_events(replay->target, error);
}

bool replay_run(Replay *replay, Error *error) {
    ReplayRun run = {.replay = replay};
    run.replayer =
        (Replayer){.target = replay->target, .exact = true, .handler = take_result, .argument = &run};
    if (!check_target(&run, error))
        return false;
    bool succeeded = replay->archive ? open_archive(&run, error) : open_journal(&run, error);
    if (succeeded)
        succeeded = take_records(&run, error);
    /* What was read before a damaged record is still executed; if that fails, it is the first thing wrong. */
    if (!run.replayer.stopped && !replayer_finish(&run.replayer, error))
        succeeded = false;
    replayer_free(&run.replayer);
    journal_close(&run.cursor);
    if (!succeeded) {
        Error ignored;
        record_progress(replay, &ignored);
        return false;
    }
    if (!record_progress(replay, error))
        return false;
    return check_end(&run, error);
}
