#include "import/sync/sync.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "bod/reader.h"
#include "client/request/retry.h"
#include "import/check/source_check.h"

enum { SMALLEST_GUARDED = 20, GUARDED_SHARE = 5, IN_FLIGHT = 2 };

typedef struct {
    Sync *sync;
    Client *client;
    Tally *tally;
    Positions *written;
    uint64_t tickets[IN_FLIGHT];
    int64_t answered;
    Error halt; /* why no more is sent */
} Sending;

static void take_reply(Sending *sending, SyncStep step, const Message *message) {
    Arena arena = {0};
    Error refusal = {0};
    const Bod *reply = bod_read_reply(&arena, buffer_bytes(&message->body), &refusal);
    Effect effect = reply ? effect_of(reply) : (Effect){0};
    if (effect.faults)
        fail(&refusal, ERROR_REFUSED, "%s%s", effect.faults->description.text,
             effect.faults->kind == FAULT_CHANGED_SINCE ? ", after the sync had read it; run the sync again"
                                                        : "");
    sending->halt = sending->halt.kind ? sending->halt : refusal;
    positions_add(sending->written, effect_has_changes(&effect) ? effect.position : 0);
    sending->tally->created += effect.tally.created;
    sending->tally->unchanged += effect.tally.unchanged;
    *(step == SYNC_REMOVE ? &sending->sync->removed : &sending->tally->updated) +=
        effect.tally.updated + effect.tally.deleted;
    arena_free(&arena);
}

static bool await_until(Sending *sending, SyncStep step, int64_t most_in_flight, Error *error) {
    while (sending->sync->bods_sent - sending->answered > most_in_flight) {
        Message *message =
            client_await(sending->client, sending->tickets[sending->answered % IN_FLIGHT], error);
        if (!message)
            return false;
        take_reply(sending, step, message);
        sending->answered++;
        message_free(message);
    }
    return true;
}

static bool send_step(Sending *sending, SyncStep step, Error *error) {
    Sync *sync = sending->sync;
    const Reporter *reporter = sync->check->reporter;
    char *xml = NULL;
    size_t capacity = 0;
    bool going = true;
    rewind(sync->commands[step]);
    while (going && !sending->halt.kind && getdelim(&xml, &capacity, '\0', sync->commands[step]) > 0) {
        going = errand_send(sending->client, bytes_of(xml), &sending->tickets[sync->bods_sent++ % IN_FLIGHT],
                            error) &&
                await_until(sending, step, IN_FLIGHT - 1, error);
        if (!reporter->progress(reporter->argument, "entry",
                                sending->tally->created + sending->tally->updated + sync->removed,
                                sync->planned.created + sync->planned.updated + sync->planned.deleted) &&
            !sending->halt.kind)
            fail(&sending->halt, ERROR_REFUSED, "interrupted");
    }
    free(xml);
    return going && await_until(sending, step, 0, error);
}

static bool check_share(const Sync *sync, Error *error) {
    return sync->is_forced || sync->held < SMALLEST_GUARDED ||
           sync->planned.deleted * GUARDED_SHARE <= sync->held ||
           fail(error, ERROR_REFUSED,
                "%" PRId64 " of the %" PRId64
                " entries of %s would go, which is over a fifth, so nothing is changed; "
                "is the file cut short? If it is whole, give --force",
                sync->planned.deleted, sync->held, sync->check->scope.source.text);
}

static bool prepare(Sync *sync, Client *client, const Request *pattern, Error *error) {
    FileCheck *check = sync->check;
    if (!key_is_placed(&check->scope) || !check->scope.source.text)
        return fail(error, ERROR_USAGE,
                    "no row says whose entries these are; give --registry, --category, --category-source and "
                    "--source");
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        if (!(sync->commands[step] = file_temporary(error)))
            return false;
    if (sync->has_unread_row)
        check_warn(check, 0, WHOLE_ROW,
                   "a row could not be read, so what is missing from the file is left as it is");
    bool is_surveyed = check->mapping->links && !check->may_merge;
    if (!(is_surveyed || system_find(check, client, &check->scope, &(Located *){0}, error)) ||
        !sync_plan(sync, client, pattern, error))
        return false;
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        if (!file_temporary_flush(sync->commands[step], error))
            return false;
    return sync_list_finish(&sync->list, error);
}

bool sync_run(Sync *sync, Client *client, const Request *pattern, Tally *tally, Positions *written,
              Error *error) {
    if (!prepare(sync, client, pattern, error))
        return false;
    tally->unchanged += sync->planned.unchanged;
    if (pattern->options.dry_run) {
        tally->created = sync->planned.created;
        tally->updated = sync->planned.updated;
        sync->removed = sync->planned.deleted;
        return check_share(sync, error);
    }
    Sending sending = {.sync = sync, .client = client, .tally = tally, .written = written};
    if (!check_share(sync, error) || !send_step(&sending, SYNC_WRITE, error) ||
        !send_step(&sending, SYNC_REMOVE, error))
        return false;
    *error = sending.halt;
    return !sending.halt.kind;
}

void sync_free(Sync *sync) {
    sorter_free(&sync->rows);
    sync_list_free(&sync->list);
    for (SyncStep step = 0; step < SYNC_STEP_COUNT; step++)
        if (sync->commands[step])
            fclose(sync->commands[step]);
}
