#include "broker/dead/limit_probe.h"

#include "base/clock.h"
#include "base/ids.h"
#include "broker/names.h"

enum { OVERDUE_MS = 300, CONFIRM_MS = 10000 };

/* A marker is a second message, sent behind a probe that is overdue. */
typedef enum { SEND_PROBE, SEND_MARKER } ProbeMessage;

typedef enum { AWAIT_PROBE, AWAIT_PROBE_BRIEFLY, AWAIT_MARKER } ProbeWait;

static bool publish(HeldLetters *held, ProbeMessage which, Error *error) {
    OutgoingMessage message = {
        .routing_key = bytes_of(QUEUE_DEAD),
        .properties = {.type = bytes_of(PROBE_MESSAGE_TYPE),
                       .message_id = bytes_of(held->probe_id),
                       .correlation_id = bytes_of(which == SEND_MARKER ? "marker" : NULL)}};
    int64_t deadline = clock_millis() + CONFIRM_MS;
    if (!broker_publish(held->publisher, &message, error))
        return false;
    BrokerEvent event = {0};
    while (event.kind != BROKER_CONFIRM && !broker_is_blocked(held->publisher) && clock_millis() < deadline)
        if (!broker_await(held->publisher, clock_millis() + OVERDUE_MS, &event, error))
            return false;
    if (event.kind == BROKER_CONFIRM && !event.refused)
        return true;
    return fail(error, ERROR_UNAVAILABLE, "broker %s takes no message for " QUEUE_DEAD,
                broker_address(held->publisher));
}

/* Holds the probe if it comes. Only the brief wait may end in vain. */
static bool receive(HeldLetters *held, ProbeWait wait, Error *error) {
    int64_t quiet_ms = wait == AWAIT_PROBE_BRIEFLY ? OVERDUE_MS : held->timeout_ms;
    for (;;) {
        Message *message;
        if (!held_letters_await_probe(held, quiet_ms, &message, error))
            return false;
        if (!message && wait == AWAIT_PROBE_BRIEFLY)
            return true;
        if (!message) {
            fail(error, ERROR_UNAVAILABLE, "queue " QUEUE_DEAD " does not deliver");
            return error_add_hint(error, "is someone else reading it?");
        }
        bool is_marker = message->properties.correlation_id.data != NULL;
        uint64_t tag = message->tag;
        message_free(message);
        if (!is_marker)
            held->probe_tag = tag;
        else if (!broker_acknowledge(held->consumer, tag, false, error))
            return false;
        if (is_marker == (wait == AWAIT_MARKER))
            return true;
    }
}

/* Afterwards the probe is held again, unless the queue has dropped it. A requeued message comes before any
 * that is published later, so a marker that comes alone proves it gone. */
static bool requeue_probe(HeldLetters *held, Error *error) {
    uint64_t tag = held->probe_tag;
    held->probe_tag = 0;
    if (!broker_requeue(held->consumer, tag, error))
        return false;
    if (!receive(held, AWAIT_PROBE_BRIEFLY, error))
        return false;
    if (held->probe_tag)
        return true;
    if (!publish(held, SEND_MARKER, error))
        return false;
    if (!receive(held, AWAIT_MARKER, error))
        return false;
    if (held->probe_tag)
        return true;
    return receive(held, AWAIT_PROBE_BRIEFLY, error);
}

static bool send_probe(HeldLetters *held, Error *error) {
    Uuid id = id_random();
    held->probe_id = arena_text(&held->arena, id_format(&id).text);
    if (publish(held, SEND_PROBE, &held->probe_failure))
        return receive(held, AWAIT_PROBE, error);
    broker_close(held->publisher);
    held->publisher = NULL;
    return true;
}

bool limit_probe_run(HeldLetters *held, int64_t requeues, int64_t *limit, Error *error) {
    *limit = NO_LIMIT_FOUND;
    if (!send_probe(held, error))
        return false;
    for (int64_t survived = 0; held->probe_tag && survived < requeues; survived++) {
        if (!requeue_probe(held, error))
            return false;
        if (!held->probe_tag)
            *limit = survived;
    }
    return true;
}

/* Requeuing the probe reaches the queue together with the acknowledgements before it, so its next delivery is
 * the proof. */
static void await_acknowledgements(HeldLetters *held) {
    if (held->probe_tag && requeue_probe(held, &(Error){0}))
        return;
    broker_flush_acknowledgements(held->consumer);
}

void limit_probe_finish(HeldLetters *held) {
    if (held->has_acknowledged)
        await_acknowledgements(held);
    if (held->probe_tag)
        broker_acknowledge(held->consumer, held->probe_tag, false, &(Error){0});
}
