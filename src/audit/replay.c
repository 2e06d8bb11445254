#include "audit/replay.h"

#include <inttypes.h>

#include "audit/replayer.h"
#include "store/admin/migrate.h"

typedef struct {
    Replay *replay;
    Replayer replayer;
    JournalCursor cursor;
    int64_t last;          /* of the source */
    ChainLink target_head; /* the target's last record, before */
    ChainLink source_head; /* the source's last record so far */
} ReplayRun;

static bool take_result(void *argument, const Record *record, const Call *call, Error *error) {
    ReplayRun *run = argument;
    if (!call->done || call->receipt.duplicate)
        return fail(error, ERROR_REFUSED,
                    "position %" PRId64 " comes out differently: it was %s with %.300s, and is now %s",
                    record->position, record->outcome, record->result,
                    call->done ? "a duplicate" : call->failure_text);
    return run->replay->on_progress(run->replay->argument, record->position, run->last) ||
           fail(error, ERROR_REFUSED, "interrupted; run it again to go on");
}

static bool refuse_other_history(const ReplayRun *run, int64_t position, Error *error) {
    return fail(error, ERROR_REFUSED,
                "database %s has a different history: its record at position %" PRId64
                " is not the journal's; replay into an empty database",
                store_address(run->replay->target), position);
}

static bool check_target(ReplayRun *run, Error *error) {
    Store *target = run->replay->target;
    int version;
    bool has_registries;
    if (!migrate_apply(target, &version, error) ||
        !journal_last(target, (AsOf){0}, &run->target_head, error) ||
        !journal_has_registries(target, &has_registries, error))
        return false;
    run->replay->started_at = run->target_head.position;
    return run->target_head.position > 0 || !has_registries ||
           fail(error, ERROR_REFUSED,
                "database %s has registries but no journal; replay into an empty database",
                store_address(target));
}

/* A database can start right where the target ends. A file is read from its start. */
static bool open_source(ReplayRun *run, Error *error) {
    Replay *replay = run->replay;
    if (replay->archive) {
        run->source_head = replay->archive->previous;
        run->last = replay->until.kind == AS_OF_POSITION ? replay->until.value : replay->archive->last;
        return run->source_head.position <= run->target_head.position ||
               fail(error, ERROR_REFUSED,
                    "%s starts at position %" PRId64 ", and the target ends at %" PRId64
                    "; replay the export before it first",
                    replay->archive->path, run->source_head.position + 1, run->target_head.position);
    }
    ChainLink last;
    if (!migrate_require_current(replay->journal, error) ||
        !journal_last_durable(replay->journal, replay->until, &last, error))
        return false;
    run->last = last.position;
    AsOf start = {AS_OF_POSITION,
                  run->target_head.position < last.position ? run->target_head.position : last.position};
    if (!journal_last(replay->journal, start, &run->source_head, error))
        return false;
    run->cursor = (JournalCursor){.store = replay->journal,
                                  .filter = {.since = {AS_OF_POSITION, run->source_head.position + 1},
                                             .until = {AS_OF_POSITION, last.position}}};
    return true;
}

static bool next_record(ReplayRun *run, const Record **record, Error *error) {
    const Replay *replay = run->replay;
    if (!(replay->archive ? archive_next(replay->archive, record, error)
                          : journal_next(&run->cursor, record, error)))
        return false;
    if (*record && replay->until.kind != AS_OF_NOW &&
        (replay->until.kind == AS_OF_TIME ? (*record)->time : (*record)->position) > replay->until.value)
        *record = NULL;
    return true;
}

static bool take_record(ReplayRun *run, const Record *record, Error *error) {
    Digest hash = record_hash(&run->source_head.hash, record);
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
    return !damage.kind || fail(error, ERROR_REFUSED, "the record at position %" PRId64 " is damaged: %s",
                                record->position, error_text(&damage).text);
}

static bool take_records(ReplayRun *run, Error *error) {
    for (;;) {
        const Record *record;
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
        if (!journal_last(replay->target, (AsOf){AS_OF_POSITION, run->source_head.position}, &same_place,
                          error))
            return false;
        if (!digest_equal(&same_place.hash, &run->source_head.hash))
            return refuse_other_history(run, run->source_head.position, error);
        if (replay->until.kind != AS_OF_NOW || !replay->archive)
            return fail(error, ERROR_REFUSED,
                        "database %s is at position %" PRId64 " already, past %" PRId64
                        "; replay into an empty database",
                        store_address(replay->target), run->target_head.position, run->source_head.position);
    }
    return replay->until.kind != AS_OF_POSITION || run->source_head.position == replay->until.value ||
           fail(error, ERROR_REFUSED, "the journal ends at position %" PRId64 ", before %" PRId64,
                run->source_head.position, replay->until.value);
}

bool replay_run(Replay *replay, Error *error) {
    ReplayRun run = {.replay = replay};
    run.replayer =
        (Replayer){.target = replay->target, .exact = true, .handler = take_result, .argument = &run};
    if (!check_target(&run, error))
        return false;
    bool whole = open_source(&run, error) && take_records(&run, error);
    /* What was read before a damaged record is still executed; if that fails, it is the first thing wrong. */
    bool executed = run.replayer.stopped || replayer_finish(&run.replayer, error);
    replayer_free(&run.replayer);
    journal_close(&run.cursor);
    Error ignored;
    bool noted =
        journal_last(replay->target, (AsOf){0}, &replay->reached, whole && executed ? error : &ignored) &&
        (replay->reached.position == replay->started_at ||
         journal_skip_events(replay->target, whole && executed ? error : &ignored));
    return whole && executed && noted && check_end(&run, error);
}
