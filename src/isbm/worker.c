#include "isbm/worker.h"

#include <inttypes.h>
#include <poll.h>
#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/reply.h"
#include "client/request/forward.h"

enum {
    MOST_REFUSALS = 3,
    MOST_FAILURES = 12, /* of one response; with the pauses between them, about 25 s */
    REMOVAL_SETTLES_MS = 5000,
    MICROS_PER_MILLI = 1000,
    LASTING_FAILURES = 3, /* in a row; requests then stop waiting for the publications */
    LONGEST_REFUSAL = 1 << 20,
    LONGEST_QUOTE = 300,
    LONGEST_PAUSE_MS = 100,
    HTTP_PATIENCE_MS = 30000,
};

/* What came of looking for the next message. */
typedef enum {
    FOUND_FAILURE,
    FOUND_MESSAGE, /* a new one, which is in hand */
    FOUND_NOTHING,
    FOUND_REMOVED,   /* the finished one, though its removal has been sent */
    FOUND_NO_ANSWER, /* it takes another read to tell */
} FetchOutcome;

static const char *uri_of(const Worker *worker) {
    return worker->settings->channels[worker->kind].uri;
}

static const char *name_of(const Worker *worker, Part part) {
    return part == PART_BROKER ? "the broker" : uri_of(worker);
}

static void note_success(Worker *worker, Part part) {
    if (worker->backoffs[part].failures > 0)
        log_event(LOG_INFO, NULL, "%s works again", name_of(worker, part));
    worker->backoffs[part] = (Backoff){0};
    pthread_mutex_lock(&worker->lock);
    worker->troubles[part] = (Error){0};
    pthread_mutex_unlock(&worker->lock);
}

/* Logs the first of a run of failures, and delays the next try. Returns false. */
static bool note_failure(Worker *worker, Part part, const Error *error) {
    if (worker->backoffs[part].failures == 0)
        log_event(LOG_WARNING, NULL, "%s: %s; trying again", name_of(worker, part), error_text(error).text);
    backoff_fail(&worker->backoffs[part]);
    pthread_mutex_lock(&worker->lock);
    fail(&worker->troubles[part], ERROR_UNAVAILABLE, "%s: %s", name_of(worker, part), error_text(error).text);
    pthread_mutex_unlock(&worker->lock);
    bool is_lasting = worker->backoffs[part].failures >= LASTING_FAILURES;
    if (is_lasting && part == PART_CHANNEL && worker->kind == CHANNEL_PUBLICATIONS)
        ordering_note_failure(worker->ordering);
    return false;
}

static bool keep_connected(Worker *worker) {
    const BridgeSettings *settings = worker->settings;
    Client *client = &worker->client;
    if (client->broker && client_is_alive(client))
        return true;
    client_close(client);
    if (!backoff_is_over(&worker->backoffs[PART_BROKER]))
        return false;
    Error error;
    if (!client_open(client, &settings->broker, "isbm", settings->timeout_ms, &error)) {
        client->has_failed = true;
        return note_failure(worker, PART_BROKER, &error);
    }
    client->queue = settings->queue;
    if (!worker->pending.message.id) /* or else its delivery will tell */
        note_success(worker, PART_BROKER);
    return true;
}

static void drop_pending(Worker *worker) {
    arena_free(&worker->pending.arena);
    worker->pending = (PendingMessage){0};
}

static bool parse_pending(PendingMessage *pending) {
    if (pending->raw.is_cut)
        return isbm_read_cut_message(&pending->arena, pending->raw.json, &pending->message);
    return isbm_read_message(&pending->arena, pending->raw.json, &pending->message);
}

/* The session counts, since the same message in another one is a copy that this read may have taken. The
 * content counts, since a server that starts afresh may use its identifiers again. */
static DigestText fingerprint_of(PendingMessage *pending) {
    const IsbmMessage *message = &pending->message;
    Digest content = digest_of(message->flaw ? bytes_of("") : message->content);
    Digest whole = digest_of(bytes_of(arena_printf(&pending->arena, "%s\n%s\n%s", pending->raw.session,
                                                   message->id, digest_format(&content).text)));
    return digest_format(&whole);
}

static bool write_pending(Worker *worker, Error *error) {
    PendingMessage *pending = &worker->pending;
    MessageRecord record = {
        .kind = pending->raw.is_cut ? RECORD_CUT : RECORD_WHOLE,
        .session = pending->raw.session,
        .body = pending->raw.json,
    };
    pending->is_on_disk = message_file_write(&worker->file, &record, error);
    return pending->is_on_disk;
}

/* If the disk fails in spite of the room that was set aside, the quickest way to safety is to go on. */
static void keep_pending(Worker *worker) {
    Error error;
    if (!write_pending(worker, &error))
        log_event(LOG_ERROR, LOG_FIELDS("message", worker->pending.message.id),
                  "%s; the message is only in memory until it is finished", error_text(&error).text);
    worker->finished = (DigestText){""};
    worker->next_removal_at = 0;
    if (worker->kind == CHANNEL_REQUESTS)
        ordering_add_request(worker->ordering);
}

/* If this does not reach the disk, the message is at worst done again, as a duplicate. */
static void write_finished(Worker *worker, Moment removal_sent_at) {
    MessageRecord record = {
        .kind = RECORD_FINISHED,
        .session = worker->pending.raw.session,
        .body = bytes_of(worker->finished.text),
        .removal_sent_at = removal_sent_at,
    };
    Error error;
    if (!message_file_write(&worker->file, &record, &error))
        log_event(LOG_WARNING, LOG_FIELDS("message", worker->pending.message.id), "%s",
                  error_text(&error).text);
}

/* A server may show a message for a while after its removal, or carry out a removal that seemed to fail. A
 * second one would then take the next message, so it waits for the first to settle, also after a restart. */
static FetchOutcome remove_finished(Worker *worker, int64_t read_began_at, Error *error) {
    PendingMessage *pending = &worker->pending;
    if (read_began_at < worker->next_removal_at)
        return FOUND_REMOVED;
    bool is_repeated = worker->next_removal_at != 0;
    write_finished(worker, moment_now());
    bool is_removed = rest_remove(&worker->channel.rest, &pending->arena, pending->raw.session, error);
    worker->next_removal_at = clock_millis() + REMOVAL_SETTLES_MS;
    if (!is_removed)
        return FOUND_FAILURE;
    if (!is_repeated)
        return FOUND_NO_ANSWER;
    fail(error, ERROR_UNAVAILABLE, "the message \"%s\" was still there after its removal",
         text_printable(&pending->arena, bytes_of(pending->message.id), LONGEST_QUOTE));
    return FOUND_FAILURE;
}

static FetchOutcome fetch_next(Worker *worker, Error *error) {
    PendingMessage *pending = &worker->pending;
    if (!message_file_reserve(&worker->file, error))
        return FOUND_FAILURE;
    int64_t began_at = clock_millis();
    ReadOutcome outcome = channel_read(&worker->channel, &pending->arena, &pending->raw, error);
    if (outcome == READ_FAILED)
        return FOUND_FAILURE;
    if (outcome != READ_MESSAGE)
        return outcome == READ_EMPTY ? FOUND_NOTHING : FOUND_NO_ANSWER;
    if (!parse_pending(pending)) {
        state_keep_unusable(&worker->channel.file, &pending->arena, pending->raw.json);
        fail(error, ERROR_UNAVAILABLE, "the answer to a read is no message in JSON: %s",
             text_printable(&pending->arena, pending->raw.json, LONGEST_QUOTE));
        return FOUND_FAILURE;
    }
    if (text_equal(fingerprint_of(pending).text, worker->finished.text))
        return remove_finished(worker, began_at, error);
    keep_pending(worker);
    return FOUND_MESSAGE;
}

static const char *refuse_for_size(PendingMessage *pending, const Bod *bod, const char *why) {
    Problem *problem = NULL;
    problem_add(&pending->arena, &problem, REASON_LIMIT_EXCEEDED, "%s", why);
    log_event(LOG_ERROR, LOG_FIELDS("message", pending->message.id), "not passed on: %s", why);
    ReplyText reply = reply_to_failure(&pending->arena, bod, problem, LONGEST_REFUSAL);
    return text_take_buffer(&pending->arena, &reply.xml);
}

/* What is no BOD goes too, so that it ends among the dead letters. */
static bool pass_on(Worker *worker, Arena *scratch, Error *error) {
    PendingMessage *pending = &worker->pending;
    const IsbmMessage *message = &pending->message;
    const Bod *bod = bod_read(scratch, message->content);
    if (pending->raw.is_cut) {
        const char *why = arena_printf(scratch, "the message is over isbm-max-size, %" PRId64 " bytes",
                                       worker->settings->longest_message);
        pending->reply = refuse_for_size(pending, bod, why);
        return true;
    }
    if (message->flaw)
        log_event(LOG_WARNING, LOG_FIELDS("message", message->id),
                  "%s, so the whole message is passed on, to be set aside", message->flaw);

    ForwardResult delivery = {0};
    worker->client.extra_waits = INT32_MAX;
    worker->delivery_began_at = clock_millis();
    bool is_delivered = bod_forward(scratch, &worker->client, message->content, bod, &delivery, error);
    worker->delivery_began_at = 0;
    if (is_delivered && delivery.reply)
        pending->reply = arena_text(&pending->arena, buffer_text(&delivery.reply->body));
    message_free(delivery.reply);
    if (is_delivered)
        return true;
    worker->client.has_failed = true;
    if (error->code != CODE_TOO_LARGE)
        return false;
    pending->reply = refuse_for_size(pending, bod, error_text(error).text);
    return true;
}

/* A response that the server will not take must not hold up the channel for ever. An outage does not count
 * against it. */
static bool respond(Worker *worker, Arena *scratch, Error *error) {
    PendingMessage *pending = &worker->pending;
    if (worker->kind != CHANNEL_REQUESTS || !pending->reply)
        return true;
    bool is_last_try = pending->failures == MOST_FAILURES - 1;
    ResponseOutcome outcome = channel_respond(&worker->channel, scratch, pending->raw.session,
                                              &pending->message, pending->reply, is_last_try, error);
    if (outcome == RESPONSE_POSTED)
        return true;
    if (outcome == RESPONSE_REFUSED)
        pending->refusals++;
    if (outcome == RESPONSE_FAILED)
        pending->failures++;
    if (pending->refusals < MOST_REFUSALS && pending->failures < MOST_FAILURES)
        return false;
    log_event(LOG_ERROR, LOG_FIELDS("message", pending->message.id), "passed on, but left unanswered: %s",
              error_text(error).text);
    worker->unanswered_count++;
    return true;
}

static void mark_finished(Worker *worker) {
    worker->finished = fingerprint_of(&worker->pending);
    write_finished(worker, 0);
    worker->finished_count++;
    drop_pending(worker);
}

/* Takes the message in hand as far as it will go. */
static void advance_pending(Worker *worker, Arena *scratch) {
    PendingMessage *pending = &worker->pending;
    Error error;
    if (!pending->is_on_disk)
        write_pending(worker, &error);
    if (!pending->is_passed_on) {
        if (worker->kind == CHANNEL_REQUESTS && !ordering_await_turn(worker->ordering))
            return;
        if (!pass_on(worker, scratch, &error)) {
            note_failure(worker, PART_BROKER, &error);
            return;
        }
        pending->is_passed_on = true;
        note_success(worker, PART_BROKER);
    }
    if (!respond(worker, scratch, &error)) {
        note_failure(worker, PART_CHANNEL, &error);
        return;
    }
    note_success(worker, PART_CHANNEL);
    mark_finished(worker);
}

/* The broker's heartbeats go on meanwhile. */
static void pause_until_next_read(Worker *worker, int64_t end) {
    while (!worker->is_stopping) {
        int64_t rest = end - clock_millis();
        if (rest <= 0)
            return;
        if (rest > LONGEST_PAUSE_MS)
            rest = LONGEST_PAUSE_MS;
        if (worker->kind == CHANNEL_REQUESTS)
            poll(NULL, 0, (int)rest);
        else if (ordering_await_request(worker->ordering, rest))
            return;
        client_is_alive(&worker->client);
    }
}

static void look_for_message(Worker *worker) {
    int64_t began_at = clock_millis();
    Error error;
    /* In this order, so that whoever stops the worker either sees the read or prevents it. */
    worker->is_reading = true;
    if (worker->is_stopping) {
        worker->is_reading = false;
        return;
    }
    FetchOutcome outcome = fetch_next(worker, &error);
    worker->is_reading = false;
    if (outcome != FOUND_MESSAGE)
        drop_pending(worker);
    if (outcome == FOUND_FAILURE)
        note_failure(worker, PART_CHANNEL, &error);
    if (outcome == FOUND_REMOVED)
        poll(NULL, 0, LONGEST_PAUSE_MS);
    if (outcome != FOUND_MESSAGE && outcome != FOUND_NOTHING)
        return;
    note_success(worker, PART_CHANNEL);
    if (worker->kind == CHANNEL_PUBLICATIONS)
        ordering_note_success(worker->ordering, outcome == FOUND_NOTHING);
    if (outcome == FOUND_NOTHING)
        pause_until_next_read(worker, began_at + worker->settings->poll_ms);
}

/* Nothing is read while the broker is away, since a message is safest on the server. */
static bool can_work(Worker *worker) {
    bool is_connected = keep_connected(worker);
    if (!is_connected && !worker->pending.is_passed_on)
        return false;
    return backoff_is_over(&worker->backoffs[PART_CHANNEL]);
}

void worker_run(Worker *worker) {
    while (!worker->is_stopping) {
        Arena scratch = {0};
        if (!can_work(worker))
            poll(NULL, 0, LONGEST_PAUSE_MS);
        else if (worker->pending.message.id)
            advance_pending(worker, &scratch);
        else
            look_for_message(worker);
        arena_free(&scratch);
    }
}

/* The calendar's clock may have been set back, so the wait is never longer than a whole one. */
static void resume_removal(Worker *worker, Moment sent_at) {
    int64_t elapsed_ms = (moment_now() - sent_at) / MICROS_PER_MILLI;
    worker->next_removal_at = clock_millis();
    if (elapsed_ms < REMOVAL_SETTLES_MS)
        worker->next_removal_at += REMOVAL_SETTLES_MS - (elapsed_ms > 0 ? elapsed_ms : 0);
}

static bool resume(Worker *worker, const MessageRecord *record, Error *error) {
    PendingMessage *pending = &worker->pending;
    if (record->kind == RECORD_FINISHED)
        snprintf(worker->finished.text, sizeof worker->finished.text, "%s", record->body.data);
    if (record->removal_sent_at > 0)
        resume_removal(worker, record->removal_sent_at);
    if (record->kind == RECORD_FINISHED || record->kind == RECORD_NONE)
        return true;
    pending->raw =
        (RawMessage){.session = record->session, .json = record->body, .is_cut = record->kind == RECORD_CUT};
    if (!parse_pending(pending))
        return fail(error, ERROR_USAGE, "\"%s\" holds no ISBM message; move it away to go on without it",
                    worker->file.path);
    log_event(LOG_INFO, LOG_FIELDS("channel", uri_of(worker), "message", pending->message.id),
              "going on with a message that was read before the last stop");
    if (worker->kind == CHANNEL_REQUESTS)
        ordering_add_request(worker->ordering);
    return true;
}

bool worker_open(Worker *worker, Arena *arena, const BridgeSettings *settings, ChannelKind kind,
                 Ordering *ordering, Error *error) {
    FetchSettings http = {
        .ca_file = settings->ca_file,
        .patience_ms = HTTP_PATIENCE_MS,
        .longest_body = (size_t)settings->longest_message,
    };
    worker->settings = settings;
    worker->kind = kind;
    worker->ordering = ordering;
    worker->channel.rest =
        (RestClient){.settings = settings, .kind = kind, .fetcher = fetcher_new(&http), .ordering = ordering};
    pthread_mutex_init(&worker->lock, NULL);
    fail(&worker->troubles[PART_CHANNEL], ERROR_UNAVAILABLE, "%s has not been read yet", uri_of(worker));

    Channel *channel = &worker->channel;
    if (!state_open(arena, settings, kind, &channel->file, &channel->sessions, error))
        return false;
    MessageRecord record;
    if (!message_file_open(&worker->file, arena, &channel->file, settings->longest_message,
                           &worker->pending.arena, &record, error))
        return false;
    return resume(worker, &record, error);
}

void worker_close(Worker *worker) {
    drop_pending(worker);
    client_close(&worker->client);
    fetcher_free(worker->channel.rest.fetcher);
}
