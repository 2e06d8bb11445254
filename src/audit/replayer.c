#include "audit/replayer.h"

#include "base/text.h"
#include "bod/reader.h"
#include "bod/retry_key.h"
#include "store/command/receipt.h"

enum { BATCH_CALLS = 500, BATCH_BYTES = 1 << 20 };

typedef struct ReplayedCall {
    struct ReplayedCall *next;
    JournalRecord record; /* its position, outcome and result */
    Call *call;
} ReplayedCall;

static Call *call_of_record(Replayer *replayer, const JournalRecord *record, Error *damage) {
    Arena reading = {0};
    Buffer message = {0};
    Receipt recorded;
    Call *call = NULL;
    const Bod *bod = journal_record_message(record, &message)
                         ? bod_read_journalled(&reading, buffer_bytes(&message))
                         : NULL;
    buffer_free(&message);
    if (!bod) {
        fail(damage, ERROR_REFUSED, "its message is not the one that its digest is of");
    } else if (!receipt_of_record(&reading, record, &recorded)) {
        fail(damage, ERROR_REFUSED, "its rules or its outcome mean nothing");
    } else if (!recorded.denial && (bod->problems || !service_is_command(bod->request.service))) {
        fail(damage, ERROR_REFUSED, "its message is no valid command: %s",
             bod->problems ? bod->problems->text : bod->type->name);
    } else {
        Submission submission = {
            .digest = record->digest,
            .seed = record->seed,
            .position = record->position,
            .time = &record->time,
            .hash = replayer->exact ? &record->hash : NULL,
            .queue = record->queue,
            .user = record->user,
            .sender = record->sender,
            .bod_id = record->bod_id,
            .bod = record->bod,
            .rules = recorded.rules,
            .denial = recorded.denial,
            .body = record->body,
            .retry_key = recorded.denial ? NULL : bod_retry_key(&reading, bod, record->user, &recorded.rules),
            .is_redelivery = true,
        };
        Plan plan =
            recorded.denial ? (Plan){.request = &bod->request} : plan_command(&reading, &bod->request);
        call = command_call(&replayer->filling.arena, &submission, &plan);
    }
    arena_free(&reading);
    return call;
}

static void free_batch(ReplayBatch *batch) {
    for (const ReplayedCall *replayed = batch->first; replayed; replayed = replayed->next)
        call_free(replayed->call);
    arena_free(&batch->arena);
    *batch = (ReplayBatch){0};
}

static bool report_results(Replayer *replayer, Error *error) {
    for (const ReplayedCall *replayed = replayer->running.first; replayed; replayed = replayed->next) {
        const Call *call = replayed->call;
        bool has_result = call->done || call->failure == FAILURE_BAD_VALUE;
        if (has_result && !replayer->handler(replayer->argument, &replayed->record, call, error))
            return false;
    }
    return true;
}

/* The calls before a failed one have committed, so they are reported, and made durable, all the same. */
static bool finish_running(Replayer *replayer, Error *error) {
    if (!replayer->running.first)
        return true;
    Error failure, ignored;
    BatchState state = batch_finish(replayer->target, &failure);
    if (state == BATCH_FAILED) {
        batch_begin(replayer->target);
        batch_send(replayer->target);
        batch_finish(replayer->target, &ignored);
    }
    bool going = true;
    if (state != BATCH_LOST)
        going = report_results(replayer, error);
    free_batch(&replayer->running);
    if (going && state != BATCH_DURABLE)
        *error = failure;
    replayer->stopped = !going || state != BATCH_DURABLE;
    return !replayer->stopped;
}

static bool send_filled(Replayer *replayer, Error *error) {
    if (!finish_running(replayer, error))
        return false;
    if (!replayer->filling.first)
        return true;
    replayer->running = replayer->filling;
    replayer->filling = (ReplayBatch){0};
    batch_begin(replayer->target);
    for (const ReplayedCall *replayed = replayer->running.first; replayed; replayed = replayed->next) {
        replayed->call->arena = &replayer->running.arena;
        batch_add(replayer->target, replayed->call);
    }
    batch_send(replayer->target);
    batch_await_sent(replayer->target);
    return true;
}

bool replayer_add(Replayer *replayer, const JournalRecord *record, Error *damage, Error *error) {
    ReplayBatch *batch = &replayer->filling;
    *damage = (Error){0};
    Call *call = call_of_record(replayer, record, damage);
    if (!call)
        return true;
    ReplayedCall *replayed = ARENA_NEW(&batch->arena, ReplayedCall);
    replayed->call = call;
    replayed->record = (JournalRecord){.position = record->position,
                                       .outcome = arena_text(&batch->arena, record->outcome),
                                       .result = arena_text(&batch->arena, record->result)};
    if (batch->first)
        *batch->tail = replayed;
    else
        batch->first = replayed;
    batch->tail = &replayed->next;
    batch->bytes += call->params.bytes.length;
    batch->count++;
    if (batch->count < BATCH_CALLS && batch->bytes < BATCH_BYTES)
        return true;
    return send_filled(replayer, error);
}

bool replayer_finish(Replayer *replayer, Error *error) {
    if (!send_filled(replayer, error))
        return false;
    return finish_running(replayer, error);
}

void replayer_free(Replayer *replayer) {
    Error ignored;
    if (replayer->running.first)
        batch_finish(replayer->target, &ignored);
    free_batch(&replayer->running);
    free_batch(&replayer->filling);
}
