#include "isbm/passage.h"

#include <inttypes.h>

#include "base/log.h"
#include "base/text.h"
#include "bod/reader.h"
#include "bod/reply.h"
#include "client/delivery.h"

enum { MOST_REFUSALS = 3, LONGEST_REFUSAL = 1 << 20 };

/* Logs a change of the part's state. Returns `works`. */
static bool note(Passage *passage, int part, bool works, const Error *error) {
    const char *name = part == BROKER_PART ? "the broker" : passage->settings->channels[part].uri;
    Error *trouble = &passage->troubles[part];
    if (works && passage->backoffs[part].failures > 0)
        log_event(LOG_INFO, NULL, "%s works again", name);
    if (!works && passage->backoffs[part].failures == 0)
        log_event(LOG_WARNING, NULL, "%s: %s; trying again", name, error->message);
    pthread_mutex_lock(&passage->lock);
    *trouble = (Error){0};
    if (!works)
        fail(trouble, ERROR_UNAVAILABLE, "%s: %s", name, error->message);
    pthread_mutex_unlock(&passage->lock);
    if (works)
        passage->backoffs[part] = (Backoff){0};
    else
        backoff_fail(&passage->backoffs[part]);
    return works;
}

static bool keep_connected(Passage *passage) {
    const BridgeSettings *settings = passage->settings;
    Client *client = &passage->client;
    Error error;
    if (client->broker && client_is_alive(client))
        return true;
    client_close(client);
    if (!backoff_is_over(&passage->backoffs[BROKER_PART]))
        return false;
    bool is_open = client_open(client, &settings->broker, "isbm", settings->timeout_ms, &error);
    client->queue = settings->queue;
    client->has_failed = !is_open;
    return note(passage, BROKER_PART, is_open, &error);
}

static const char *refusal_of_size(Arena *arena, const Bod *bod, const IsbmMessage *message,
                                   const char *why) {
    Problem *problem = NULL;
    problem_add(arena, &problem, REASON_LIMIT_EXCEEDED, "%s", why);
    log_event(LOG_ERROR, LOG_FIELDS("message", message->id), "not passed on: %s", why);
    ReplyText reply = reply_to_failure(arena, bod, problem, LONGEST_REFUSAL);
    return text_take(arena, &reply.xml);
}

/* What is no BOD goes too, so that it ends among the dead letters. `*reply` stays NULL if none is due. */
static bool pass_on(Passage *passage, Arena *arena, const Reading *reading, const char **reply) {
    const IsbmMessage *message = &reading->message;
    const Bod *bod = bod_read(arena, reading->is_too_large ? bytes_of("") : message->content);
    Delivery delivery = {0};
    Error error;
    if (reading->is_too_large) {
        *reply = refusal_of_size(arena, bod, message,
                                 arena_printf(arena, "the message is over isbm-max-size, %" PRId64 " bytes",
                                              passage->settings->longest_message));
        return true;
    }
    if (message->flaw)
        log_event(LOG_WARNING, LOG_FIELDS("message", message->id),
                  "%s, so the whole message is passed on, to be set aside", message->flaw);
    passage->client.patience = INT32_MAX;
    bool is_delivered = deliver(arena, &passage->client, message->content, bod, &delivery, &error);
    if (delivery.reply)
        *reply = arena_text(arena, buffer_text(&delivery.reply->body));
    message_free(delivery.reply);
    passage->client.has_failed |= !is_delivered;
    if (!is_delivered && error.detail == DETAIL_TOO_LARGE)
        return (*reply = refusal_of_size(arena, bod, message, error.message)) != NULL;
    return note(passage, BROKER_PART, is_delivered, &error);
}

/* A response that the server keeps refusing, as one that is too large, must not hold up the channel for ever.
 */
static bool respond(Passage *passage, Arena *arena, const IsbmMessage *request, const char *reply,
                    Error *error) {
    if (channel_respond(&passage->channels[CHANNEL_REQUESTS], arena, request, reply, error))
        return true;
    if (error->kind != ERROR_REFUSED || ++passage->refusals < MOST_REFUSALS)
        return false;
    log_event(LOG_ERROR, LOG_FIELDS("message", request->id), "passed on, but left unanswered: %s",
              error->message);
    passage->unanswered++;
    return true;
}

static bool finish(Passage *passage, ChannelKind kind, Arena *arena, const Reading *reading) {
    const char *reply = NULL;
    Error error;
    if (!keep_connected(passage) || !pass_on(passage, arena, reading, &reply))
        return false;
    bool is_done =
        (!reply || kind != CHANNEL_REQUESTS || respond(passage, arena, &reading->message, reply, &error)) &&
        channel_remove(&passage->channels[kind], arena, &error);
    passage->passed[kind] += is_done;
    if (is_done && kind == CHANNEL_REQUESTS)
        passage->refusals = 0;
    return note(passage, (int)kind, is_done, &error);
}

/* Returns whether there is a message. A channel that has one counts as working only once that is dealt with.
 */
static bool look(Passage *passage, ChannelKind kind, Arena *arena, Reading *reading) {
    Error error;
    if (!passage->settings->channels[kind].uri || !backoff_is_over(&passage->backoffs[kind]))
        return false;
    bool was_read = channel_read(&passage->channels[kind], arena, reading, &error),
         has_one = was_read && reading->message.id;
    if (!has_one)
        note(passage, (int)kind, was_read, &error);
    return has_one;
}

/* A sender cannot wait for a publication. So those are looked for after a request has been read, and go
 * before it. */
bool passage_step(Passage *passage) {
    Arena arena = {0};
    Reading request, publication;
    bool has_more = keep_connected(passage);
    if (has_more) {
        bool has_request = look(passage, CHANNEL_REQUESTS, &arena, &request);
        has_more = look(passage, CHANNEL_PUBLICATIONS, &arena, &publication)
                       ? finish(passage, CHANNEL_PUBLICATIONS, &arena, &publication)
                       : has_request && finish(passage, CHANNEL_REQUESTS, &arena, &request);
    }
    arena_free(&arena);
    return has_more;
}
