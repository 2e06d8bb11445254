#include "broker/letters.h"

#include "base/clock.h"
#include "broker/names.h"
#include "broker/topology.h"

enum {
    MOST_PREFETCH = 65535,
    MOST_IN_MEMORY = 16 << 20,
    MOST_UNCONFIRMED = 500,
    QUIET_MS = 3000, /* then the rest is taken to be in someone else's hands */
};

bool letters_open(LetterWalk *walk, const BrokerSettings *settings, int64_t timeout_ms, Error *error) {
    *walk = (LetterWalk){.settings = settings,
                         .timeout_ms = timeout_ms,
                         .consumer = broker_open(settings, "dead letters", error)};
    QueueState queue;
    if (!walk->consumer || !topology_inspect(walk->consumer, QUEUE_DEAD, &queue, error))
        return false;
    walk->unseen = queue.ready;
    return true;
}

void letters_close(LetterWalk *walk) {
    message_free(walk->current);
    broker_close(walk->publisher);
    if (walk->consumer)
        broker_flush_acknowledgements(walk->consumer);
    broker_close(walk->consumer);
    buffer_free(&walk->retried);
}

/* RabbitMQ says in headers of its own why it dead-lettered a message itself. */
static Bytes header_or(const Message *message, const char *ours, const char *brokers) {
    Bytes text = properties_text(&message->properties, ours);
    text = text.data || !brokers ? text : properties_text(&message->properties, brokers);
    return text.data ? text : bytes_of("");
}

static Letter letter_of(Message *message) {
    return (Letter){
        .message = message,
        .reason = header_or(message, HEADER_REASON, "x-first-death-reason"),
        .detail = header_or(message, HEADER_DETAIL, NULL),
        .queue = header_or(message, HEADER_QUEUE, "x-first-death-queue"),
        .user = header_or(message, HEADER_USER, NULL),
        .bod_id = header_or(message, HEADER_BOD_ID, NULL),
        .sender = header_or(message, HEADER_SENDER, NULL),
    };
}

/* Letters that stay are held unacknowledged until the end, so when they have used up one consumer's prefetch
 * another is added. */
static bool ensure_credit(LetterWalk *walk, Error *error) {
    if (walk->held < walk->credit)
        return true;
    int prefetch = walk->unseen < MOST_PREFETCH ? (int)walk->unseen : MOST_PREFETCH;
    walk->credit += prefetch;
    return broker_consume(walk->consumer, QUEUE_DEAD, prefetch, MOST_IN_MEMORY, error);
}

bool letters_next(LetterWalk *walk, Letter *letter, Error *error) {
    message_free(walk->current);
    walk->current = NULL;
    *letter = (Letter){0};
    if (walk->unseen == 0)
        return true;
    BrokerEvent event;
    if ((walk->held >= walk->credit && !letters_finish(walk, error)) || !ensure_credit(walk, error))
        return false;
    do {
        if (!broker_await(walk->consumer, clock_millis() + QUIET_MS, &event, error))
            return false;
    } while (!event.message && broker_is_receiving(walk->consumer));
    if (event.message) {
        walk->unseen--;
        walk->held++;
        *letter = letter_of(walk->current = event.message);
    }
    return true;
}

static bool settle(LetterWalk *walk, uint64_t tag, Error *error) {
    walk->held--;
    return broker_acknowledge(walk->consumer, tag, false, error);
}

bool letters_drop(LetterWalk *walk, Error *error) {
    return settle(walk, walk->current->tag, error);
}

static bool settle_confirmed(LetterWalk *walk, Error *error) {
    while (walk->settled_retries < broker_confirmed(walk->publisher))
        if (!settle(walk, ((const uint64_t *)(void *)walk->retried.data)[walk->settled_retries++], error))
            return false;
    return true;
}

static bool await_confirms(LetterWalk *walk, uint64_t most_left, Error *error) {
    while (walk->publisher && broker_sequence(walk->publisher) - walk->settled_retries > most_left) {
        BrokerEvent event;
        if (!broker_await(walk->publisher, clock_millis() + walk->timeout_ms, &event, error))
            return false;
        if (event.kind == BROKER_RETURN) {
            fail(error, ERROR_REFUSED, "there is no queue \"%s\"; name another with --queue",
                 event.message->routing_key.data);
            message_free(event.message);
            return false;
        }
        if (event.kind == BROKER_QUIET || event.refused)
            return fail(error, ERROR_UNAVAILABLE, "broker %s did not take a letter; it stays in " QUEUE_DEAD,
                        broker_address(walk->publisher));
        if (!settle_confirmed(walk, error))
            return false;
    }
    return true;
}

bool letters_retry(LetterWalk *walk, Bytes queue, Error *error) {
    if (!walk->publisher && (!(walk->publisher = broker_open(walk->settings, "retries", error)) ||
                             !broker_confirm_publishing(walk->publisher, error)))
        return false;
    Message *letter = walk->current;
    Outgoing request = {
        .routing_key = queue, .mandatory = true, .properties = letter->properties, .body_of = letter};
    request.properties.user_id = bytes_of(broker_user(walk->publisher));
    request.properties.headers = NULL;
    properties_add_text(&letter->arena, &request.properties, HEADER_TRACE,
                        properties_text(&letter->properties, HEADER_TRACE));
    buffer_append(&walk->retried, &letter->tag, sizeof letter->tag);

    return broker_publish(walk->publisher, &request, error) && await_confirms(walk, MOST_UNCONFIRMED, error);
}

bool letters_finish(LetterWalk *walk, Error *error) {
    return await_confirms(walk, 0, error);
}
