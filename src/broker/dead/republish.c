#include "broker/dead/republish.h"

#include "base/clock.h"
#include "broker/names.h"

enum { MOST_UNCONFIRMED = 500 };

typedef struct {
    HeldLetters *held;
    ARRAY_OF(DeadLetter *) sent;
    uint64_t sequence_before; /* the publisher's, before the first was sent */
    size_t confirmed;         /* how many of those sent */
    int64_t next_order;
    Error refusal; /* the first; the letters that are under way are still seen through */
} Republisher;

/* Whether a return or a negative confirm is about the letter that was sent in this place. */
static bool is_about(const Republisher *republisher, const BrokerEvent *event, size_t place) {
    if (event->message)
        return dead_letter_order(&event->message->properties) == republisher->sent.items[place]->order;
    uint64_t sequence = republisher->sequence_before + place + 1;
    return sequence >= event->first && sequence <= event->last;
}

static void note_refusal(Republisher *republisher, const BrokerEvent *event) {
    for (size_t i = republisher->confirmed; i < republisher->sent.count; i++)
        if (is_about(republisher, event, i))
            republisher->sent.items[i]->was_refused = true;
    Error *refusal = &republisher->refusal;
    if (refusal->kind)
        return;
    if (event->message) {
        fail(refusal, ERROR_REFUSED, "there is no queue \"%s\"", event->message->routing_key.data);
        error_add_hint(refusal, "name another with " PARAMETER("queue"));
    } else {
        fail(refusal, ERROR_UNAVAILABLE, "broker %s did not take a letter; it stays in " QUEUE_DEAD,
             broker_address(republisher->held->publisher));
    }
}

static bool take_confirm(Republisher *republisher, Error *error) {
    HeldLetters *held = republisher->held;
    BrokerEvent event;
    if (!broker_await(held->publisher, clock_millis() + held->timeout_ms, &event, error))
        return false;
    if (event.kind == BROKER_QUIET)
        return fail(error, ERROR_UNAVAILABLE, "broker %s did not confirm a letter; it stays in " QUEUE_DEAD,
                    broker_address(held->publisher));
    if (event.message || event.refused)
        note_refusal(republisher, &event);
    message_free(event.message);
    while (republisher->sequence_before + republisher->confirmed < broker_confirmed(held->publisher)) {
        const DeadLetter *letter = republisher->sent.items[republisher->confirmed];
        if (!letter->was_refused && !held_letters_acknowledge(held, letter, error))
            return false;
        republisher->confirmed++;
    }
    return true;
}

static bool await_confirms(Republisher *republisher, size_t most_left, Error *error) {
    while (republisher->sent.count - republisher->confirmed > most_left)
        if (!take_confirm(republisher, error))
            return false;
    return true;
}

static void add_dead_letter_headers(Arena *arena, const DeadLetter *letter, MessageProperties *properties) {
    properties_add_text(arena, properties, HEADER_REASON, letter->reason);
    properties_add_text(arena, properties, HEADER_DETAIL, letter->detail);
    properties_add_text(arena, properties, HEADER_QUEUE, letter->queue);
    properties_add_text(arena, properties, HEADER_USER, letter->user);
    properties_add_text(arena, properties, HEADER_BOD_ID, letter->bod_id);
    properties_add_text(arena, properties, HEADER_SENDER, letter->sender);
}

/* To the queue for its retry, or else to the end of cir.dead. */
static bool publish_copy(HeldLetters *held, const DeadLetter *letter, Error *error) {
    Arena arena = {0};
    OutgoingMessage copy = {.mandatory = true, .properties = letter->properties};
    properties_add_number(&arena, &copy.properties, HEADER_ORDER, letter->order);
    if (letter->retry_to.data) {
        copy.routing_key = letter->retry_to;
        copy.properties.user_id = bytes_of(broker_user(held->publisher));
    } else {
        copy.routing_key = bytes_of(QUEUE_DEAD);
        add_dead_letter_headers(&arena, letter, &copy.properties);
    }
    Buffer body = {0};
    bool is_published = false;
    if (held_letters_read_body(held, letter, &body, error)) {
        copy.body = buffer_bytes(&body);
        is_published = broker_publish(held->publisher, &copy, error);
    }
    buffer_free(&body);
    arena_free(&arena);
    return is_published;
}

static bool send_letter(Republisher *republisher, DeadLetter *letter, Error *error) {
    if (!letter->order)
        letter->order = republisher->next_order++;
    ARRAY_ADD(&republisher->sent, letter);
    if (!publish_copy(republisher->held, letter, error))
        return false;
    if (!broker_keep_alive(republisher->held->consumer, error))
        return false;
    return await_confirms(republisher, MOST_UNCONFIRMED, error);
}

/* Later than every letter that has an order, those that are away being retried included. */
static int64_t first_free_order(const HeldLetters *held) {
    int64_t order = moment_now();
    for (size_t i = 0; i < held->letters.count; i++)
        if (held->letters.items[i].order >= order)
            order = held->letters.items[i].order + 1;
    return order;
}

static bool must_send(const DeadLetter *letter, int64_t most_redeliveries) {
    return !letter->is_dropped && (letter->retry_to.data || letter->redeliveries >= most_redeliveries);
}

/* A letter with no order counts as later than all that have one. So before one is given an order, those ahead
 * of it are. */
static bool send_first(Republisher *republisher, size_t count, int64_t most_redeliveries, Error *error) {
    for (size_t i = 0; i < count && !republisher->refusal.kind; i++) {
        DeadLetter *letter = &republisher->held->letters.items[i];
        bool needs_order = !letter->order && !letter->is_dropped;
        if (!needs_order && !must_send(letter, most_redeliveries))
            continue;
        if (!send_letter(republisher, letter, error))
            return false;
    }
    return await_confirms(republisher, 0, error);
}

/* A letter whose retry was refused goes to cir.dead with its new order, since those behind it may have been
 * given theirs. */
static bool put_refused_back(Republisher *republisher, Error *error) {
    HeldLetters *held = republisher->held;
    for (size_t i = 0; i < held->letters.count; i++) {
        DeadLetter *letter = &held->letters.items[i];
        if (!letter->was_refused || !letter->retry_to.data)
            continue;
        letter->was_refused = false;
        letter->retry_to = (Bytes){0};
        if (!send_letter(republisher, letter, error))
            return false;
    }
    return await_confirms(republisher, 0, error);
}

bool republish_letters(HeldLetters *held, int64_t most_redeliveries, Error *error) {
    size_t count = held->letters.count;
    while (count > 0 && !must_send(&held->letters.items[count - 1], most_redeliveries))
        count--;
    if (count == 0)
        return true;
    if (!held->publisher) {
        *error = held->probe_failure;
        return false;
    }
    Republisher republisher = {.held = held,
                               .sequence_before = broker_sequence(held->publisher),
                               .next_order = first_free_order(held)};
    bool is_sent =
        send_first(&republisher, count, most_redeliveries, error) && put_refused_back(&republisher, error);
    ARRAY_FREE(&republisher.sent);
    if (is_sent && republisher.refusal.kind) {
        *error = republisher.refusal;
        return false;
    }
    return is_sent;
}
