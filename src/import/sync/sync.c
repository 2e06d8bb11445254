#include "import/sync/sync.h"

#include <inttypes.h>
#include <stdlib.h>

#include "bod/reader.h"
#include "client/request/retry.h"

/* Of a source that has at least SMALLEST_GUARDED entries, only one in GUARDED_SHARE may go unless it is
 * forced. */
enum { SMALLEST_GUARDED = 20, GUARDED_SHARE = 5 };

enum { COMMANDS_IN_FLIGHT = 2 };

typedef struct {
    Sync *sync;
    Client *client;
    Tally *tally;
    Positions *written;
    uint64_t tickets[COMMANDS_IN_FLIGHT];
    int64_t bods_answered;
    Error stop_reason; /* why no more is sent */
} SyncSender;

static void count_effect(SyncSender *sender, SyncStep step, const Effect *effect) {
    positions_add(sender->written, effect_has_changes(effect) ? effect->position : 0);
    sender->tally->created += effect->tally.created;
    sender->tally->unchanged += effect->tally.unchanged;
    int64_t changed = effect->tally.updated + effect->tally.deleted;
    if (step == SYNC_REMOVE)
        sender->sync->removed += changed;
    else
        sender->tally->updated += changed;
}

static void take_reply(SyncSender *sender, SyncStep step, const Message *message) {
    Arena arena = {0};
    Error refusal = {0};
    const Bod *reply = bod_read_reply(&arena, buffer_bytes(&message->body), &refusal);
    Effect effect = reply ? effect_from_reply(reply) : (Effect){0};
    const Fault *fault = effect.faults;
    if (fault && fault->kind == FAULT_CHANGED_SINCE) {
        fail(&refusal, ERROR_REFUSED, "%s, after the sync had read it", fault->description.text);
        error_add_hint(&refusal, "run the sync again");
    } else if (fault) {
        fail(&refusal, ERROR_REFUSED, "%s", fault->description.text);
    }
    if (!sender->stop_reason.kind)
        sender->stop_reason = refusal;
    count_effect(sender, step, &effect);
    arena_free(&arena);
}

static bool await_replies(SyncSender *sender, SyncStep step, int64_t most_in_flight, Error *error) {
    while (sender->sync->bods_sent - sender->bods_answered > most_in_flight) {
        uint64_t ticket = sender->tickets[sender->bods_answered % COMMANDS_IN_FLIGHT];
        Message *message = client_await(sender->client, ticket, error);
        if (!message)
            return false;
        take_reply(sender, step, message);
        sender->bods_answered++;
        message_free(message);
    }
    return true;
}

static void show_progress(SyncSender *sender) {
    const SyncPlan *plan = &sender->sync->plan;
    const ImportReporter *reporter = plan->check->reporter;
    int64_t done = sender->tally->created + sender->tally->updated + sender->sync->removed;
    int64_t total = plan->tally.created + plan->tally.updated + plan->tally.deleted;
    bool goes_on = reporter->progress(reporter->argument, "entry", done, total);
    if (!goes_on && !sender->stop_reason.kind)
        fail(&sender->stop_reason, ERROR_REFUSED, "interrupted");
}

static bool send_command(SyncSender *sender, SyncStep step, const char *xml, Error *error) {
    uint64_t *ticket = &sender->tickets[sender->sync->bods_sent % COMMANDS_IN_FLIGHT];
    sender->sync->bods_sent++;
    if (!retry_send_command(sender->client, bytes_of(xml), ticket, error))
        return false;
    return await_replies(sender, step, COMMANDS_IN_FLIGHT - 1, error);
}

static bool send_step(SyncSender *sender, SyncStep step, Error *error) {
    FILE *commands = sender->sync->plan.commands[step];
    char *xml = NULL;
    size_t capacity = 0;
    bool ok = true;
    rewind(commands);
    while (ok && !sender->stop_reason.kind && getdelim(&xml, &capacity, '\0', commands) > 0) {
        ok = send_command(sender, step, xml, error);
        show_progress(sender);
    }
    free(xml);
    return ok && await_replies(sender, step, 0, error);
}

static bool check_share_removed(const Sync *sync, Error *error) {
    const SyncPlan *plan = &sync->plan;
    if (sync->is_forced || plan->removable < SMALLEST_GUARDED ||
        plan->tally.deleted * GUARDED_SHARE <= plan->removable)
        return true;
    fail(error, ERROR_REFUSED,
         "%" PRId64 " of the %" PRId64
         " entries of %s would go, which is over a fifth, so nothing is changed",
         plan->tally.deleted, plan->removable, plan->check->scope.source.text);
    return error_add_hint(error, "is the file cut short? If it is whole, give " PARAMETER("force"));
}

bool sync_run(Sync *sync, Client *client, const Request *pattern, Tally *tally, Positions *written,
              Error *error) {
    const Tally *planned = &sync->plan.tally;
    if (!sync_plan_make(&sync->plan, client, pattern, error))
        return false;
    tally->unchanged += planned->unchanged;
    if (pattern->options.dry_run) {
        tally->created = planned->created;
        tally->updated = planned->updated;
        sync->removed = planned->deleted;
        return check_share_removed(sync, error);
    }
    if (!check_share_removed(sync, error))
        return false;
    SyncSender sender = {.sync = sync, .client = client, .tally = tally, .written = written};
    if (!send_step(&sender, SYNC_WRITE, error) || !send_step(&sender, SYNC_REMOVE, error))
        return false;
    *error = sender.stop_reason;
    return !sender.stop_reason.kind;
}
