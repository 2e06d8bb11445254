#include "broker/canary.h"

#include "base/clock.h"
#include "base/ids.h"
#include "broker/names.h"
#include "broker/pile.h"

enum { OVERDUE_MS = 300, CONFIRM_MS = 10000 };

/* A marker is a second message, sent behind a canary that is overdue. */
static bool publish(Pile *pile, bool is_marker, Error *error) {
    Outgoing canary = {.routing_key = bytes_of(QUEUE_DEAD),
                       .properties = {.type = bytes_of(CANARY_TYPE),
                                      .message_id = bytes_of(pile->canary_id),
                                      .correlation_id = bytes_of(is_marker ? "marker" : NULL)}};
    BrokerEvent event = {0};
    int64_t deadline = clock_millis() + CONFIRM_MS;
    bool going = broker_publish(pile->publisher, &canary, error);
    while (going && event.kind != BROKER_CONFIRM && !broker_is_blocked(pile->publisher) &&
           clock_millis() < deadline)
        going = broker_await(pile->publisher, clock_millis() + OVERDUE_MS, &event, error);
    return going && ((event.kind == BROKER_CONFIRM && !event.refused) ||
                     fail(error, ERROR_UNAVAILABLE, "broker %s takes no message for " QUEUE_DEAD,
                          broker_address(pile->publisher)));
}

typedef enum { FOR_CANARY, FOR_MARKER, BRIEFLY } Wait;

/* Holds the canary if it comes. Only a brief wait for it may end in vain. */
static bool receive(Pile *pile, Wait wait, Error *error) {
    for (bool is_over = false; !is_over;) {
        Message *message;
        if (!pile_await_canary(pile, wait == BRIEFLY ? OVERDUE_MS : pile->timeout_ms, &message, error))
            return false;
        if (!message)
            return wait == BRIEFLY ||
                   fail(error, ERROR_UNAVAILABLE,
                        "queue " QUEUE_DEAD " does not deliver; is someone else reading it?");
        bool is_marker = message->properties.correlation_id.data != NULL;
        uint64_t tag = message->tag;
        message_free(message);
        if (is_marker && !broker_acknowledge(pile->consumer, tag, false, error))
            return false;
        pile->canary_tag = is_marker ? pile->canary_tag : tag;
        is_over = is_marker == (wait == FOR_MARKER);
    }
    return true;
}

/* A message that is given back comes before any that is published later, so a marker that comes alone proves
 * it gone. */
static bool bounce(Pile *pile, Error *error) {
    uint64_t tag = pile->canary_tag;
    pile->canary_tag = 0;
    return broker_give_back(pile->consumer, tag, error) && receive(pile, BRIEFLY, error) &&
           (pile->canary_tag || (publish(pile, true, error) && receive(pile, FOR_MARKER, error) &&
                                 (pile->canary_tag || receive(pile, BRIEFLY, error))));
}

static bool launch(Pile *pile, Error *error) {
    Uuid id = id_random();
    pile->canary_id = arena_text(&pile->arena, id_format(&id).text);
    if (publish(pile, false, &pile->caution))
        return receive(pile, FOR_CANARY, error);
    broker_close(pile->publisher);
    pile->publisher = NULL;
    return true;
}

bool canary_find_limit(Pile *pile, int64_t returns, int64_t *limit, Error *error) {
    *limit = -1;
    if (!launch(pile, error))
        return false;
    for (int64_t survived = 0; pile->canary_tag && survived < returns; survived++) {
        if (!bounce(pile, error))
            return false;
        *limit = pile->canary_tag ? -1 : survived;
    }
    return true;
}

/* The canary's return goes to the queue together with what was settled before it, so its next delivery is the
 * proof. */
void canary_release(Pile *pile) {
    Error ignored;
    if (pile->has_settled && !(pile->canary_tag && bounce(pile, &ignored)))
        broker_flush_acknowledgements(pile->consumer);
    if (pile->canary_tag)
        broker_acknowledge(pile->consumer, pile->canary_tag, false, &ignored);
}
