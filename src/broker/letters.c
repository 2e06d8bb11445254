#include "broker/letters.h"

#include <inttypes.h>

#include "base/clock.h"
#include "broker/canary.h"
#include "broker/names.h"
#include "broker/pile.h"

enum {
    MOST_UNCONFIRMED = 500,
    SPARE_RETURNS = 25, /* that every letter must have left; RabbitMQ suggests a policy of 20 */
    MOST_RETURNS = 200, /* then a letter is written anew, so that checking the limit stays quick */
};

/* Letters on their way to a queue. Each is acknowledged once its copy is confirmed. */
typedef struct {
    Pile *pile;
    Buffer sent; /* of pointers to the letters */
    uint64_t sent_before, settled;
    int64_t next_order;
    Error refusal; /* the first; those that are under way are still seen through */
} Mover;

static Letter **sent_letters(const Mover *mover, size_t *count) {
    *count = mover->sent.length / sizeof(Letter *);
    return (Letter **)(void *)mover->sent.data;
}

static bool settle(Pile *pile, uint64_t tag, Error *error) {
    pile->has_settled = true;
    return broker_acknowledge(pile->consumer, tag, false, error);
}

static void note_refusal(Mover *mover, const BrokerEvent *event) {
    size_t count;
    Letter **sent = sent_letters(mover, &count);
    for (size_t i = mover->settled; i < count; i++) {
        uint64_t sequence = mover->sent_before + i + 1;
        sent[i]->was_refused |= event->message ? letter_order(&event->message->properties) == sent[i]->order
                                               : sequence >= event->first && sequence <= event->last;
    }
    if (!mover->refusal.kind && event->message)
        fail(&mover->refusal, ERROR_REFUSED, "there is no queue \"%s\"; name another with --queue",
             event->message->routing_key.data);
    else if (!mover->refusal.kind)
        fail(&mover->refusal, ERROR_UNAVAILABLE, "broker %s did not take a letter; it stays in " QUEUE_DEAD,
             broker_address(mover->pile->publisher));
}

static bool take_confirm(Mover *mover, Error *error) {
    Pile *pile = mover->pile;
    BrokerEvent event;
    if (!broker_await(pile->publisher, clock_millis() + pile->timeout_ms, &event, error))
        return false;
    if (event.kind == BROKER_QUIET)
        return fail(error, ERROR_UNAVAILABLE, "broker %s did not confirm a letter; it stays in " QUEUE_DEAD,
                    broker_address(pile->publisher));
    if (event.message || event.refused)
        note_refusal(mover, &event);
    message_free(event.message);
    size_t count;
    for (Letter **sent = sent_letters(mover, &count);
         mover->sent_before + mover->settled < broker_confirmed(pile->publisher); mover->settled++)
        if (!sent[mover->settled]->was_refused && !settle(pile, sent[mover->settled]->tag, error))
            return false;
    return true;
}

static bool await_confirms(Mover *mover, uint64_t most_left, Error *error) {
    while (mover->sent.length / sizeof(Letter *) - mover->settled > most_left)
        if (!take_confirm(mover, error))
            return false;
    return true;
}

static void add_diagnosis(Arena *arena, const Letter *letter, Properties *properties) {
    properties_add_text(arena, properties, HEADER_REASON, letter->reason);
    properties_add_text(arena, properties, HEADER_DETAIL, letter->detail);
    properties_add_text(arena, properties, HEADER_QUEUE, letter->queue);
    properties_add_text(arena, properties, HEADER_USER, letter->user);
    properties_add_text(arena, properties, HEADER_BOD_ID, letter->bod_id);
    properties_add_text(arena, properties, HEADER_SENDER, letter->sender);
}

/* To the queue for its retry, or else to the end of cir.dead. */
static bool move_letter(Mover *mover, Letter *letter, Error *error) {
    Broker *publisher = mover->pile->publisher;
    Arena arena = {0};
    Buffer body = {0};
    Outgoing copy = {.routing_key = letter->retry_to.data ? letter->retry_to : bytes_of(QUEUE_DEAD),
                     .mandatory = true,
                     .properties = letter->properties};
    letter->order = letter->order ? letter->order : mover->next_order++;
    properties_add_number(&arena, &copy.properties, HEADER_ORDER, letter->order);
    if (letter->retry_to.data)
        copy.properties.user_id = bytes_of(broker_user(publisher));
    else
        add_diagnosis(&arena, letter, &copy.properties);
    buffer_append(&mover->sent, &letter, sizeof letter);
    bool moved = letters_read_body(mover->pile, letter, &body, error);
    copy.body = buffer_bytes(&body);
    moved = moved && broker_publish(publisher, &copy, error);
    buffer_free(&body);
    arena_free(&arena);
    return moved && broker_keep_alive(mover->pile->consumer, error) &&
           await_confirms(mover, MOST_UNCONFIRMED, error);
}

/* Later than every letter that has a place, those that are away being retried included. */
static int64_t first_free_order(const Pile *pile) {
    int64_t order = moment_now();
    for (size_t i = 0; i < pile->count; i++)
        order = pile->letters[i].order >= order ? pile->letters[i].order + 1 : order;
    return order;
}

static bool must_move(const Letter *letter, int64_t most_returns) {
    return !letter->is_dropped && (letter->retry_to.data || letter->returns >= most_returns);
}

/* A letter whose retry was refused takes its new place in cir.dead, since those behind it may have been given
 * theirs. */
static bool put_refused_back(Mover *mover, Error *error) {
    for (Letter *letter = mover->pile->letters; letter < mover->pile->letters + mover->pile->count;
         letter++) {
        if (!letter->was_refused || !letter->retry_to.data)
            continue;
        letter->was_refused = false;
        letter->retry_to = (Bytes){0};
        if (!move_letter(mover, letter, error))
            return false;
    }
    return await_confirms(mover, 0, error);
}

/* A letter with no place counts as later than all that have one. So before one is given a place, those ahead
 * of it are. */
static bool move_letters(Pile *pile, int64_t most_returns, Error *error) {
    size_t end = pile->count;
    while (end > 0 && !must_move(&pile->letters[end - 1], most_returns))
        end--;
    if (end == 0)
        return true;
    if (!pile->publisher)
        return fail(error, pile->caution.kind, "%s", error_text(&pile->caution).text);
    Mover mover = {
        .pile = pile, .sent_before = broker_sequence(pile->publisher), .next_order = first_free_order(pile)};
    bool going = true;
    for (Letter *letter = pile->letters; going && !mover.refusal.kind && letter < pile->letters + end;
         letter++)
        if (must_move(letter, most_returns) || (!letter->order && !letter->is_dropped))
            going = move_letter(&mover, letter, error);
    going = going && await_confirms(&mover, 0, error) && put_refused_back(&mover, error);
    buffer_free(&mover.sent);
    return going &&
           (!mover.refusal.kind || fail(error, mover.refusal.kind, "%s", error_text(&mover.refusal).text));
}

bool letters_settle(Pile *pile, Error *error) {
    for (size_t i = 0; i < pile->count; i++)
        if (pile->letters[i].is_dropped && !settle(pile, pile->letters[i].tag, error))
            return false;
    return move_letters(pile, pile->publisher ? MOST_RETURNS : INT64_MAX, error);
}

static int64_t most_returned(const Pile *pile) {
    int64_t most = 0;
    for (size_t i = 0; i < pile->count; i++)
        most = pile->letters[i].returns > most ? pile->letters[i].returns : most;
    return most < 2 * MOST_RETURNS ? most : 2 * MOST_RETURNS;
}

/* Even this look has cost each letter a delivery, so those with few left are written anew. */
static bool refuse_limit(Pile *pile, int64_t limit, Error *error) {
    enum { RETURNS_FOR_A_CRASH = 3 };
    return move_letters(pile, limit - RETURNS_FOR_A_CRASH, error) &&
           fail(error, ERROR_REFUSED,
                "stopped: a RabbitMQ policy sets delivery-limit %" PRId64 " on " QUEUE_DEAD
                ", and each look at a letter "
                "is a delivery, so looking would destroy letters. None was lost. Find that policy with "
                "\"rabbitmqctl "
                "list_queues name policy operator_policy\", and make its pattern leave " QUEUE_DEAD " out",
                limit);
}

/* The canary is sent only once the letters are held, so that it cannot push one out of a queue of limited
 * length. */
bool letters_open(Pile *pile, const BrokerSettings *settings, int64_t timeout_ms, Error *error) {
    *pile = (Pile){.timeout_ms = timeout_ms};
    int64_t limit = -1;
    if (!(pile->publisher = broker_open(settings, "retries", error)) ||
        !broker_confirm_publishing(pile->publisher, error) ||
        !(pile->consumer = broker_open(settings, "dead letters", error)) || !pile_gather(pile, error) ||
        (pile->credit > 0 && !canary_find_limit(pile, most_returned(pile) + SPARE_RETURNS, &limit, error)))
        return false;
    pile_sort(pile);
    return limit < 0 || refuse_limit(pile, limit, error);
}

void letters_release(Pile *pile) {
    if (pile->consumer)
        canary_release(pile);
    broker_close(pile->consumer);
    broker_close(pile->publisher);
    pile->consumer = pile->publisher = NULL;
}

void letters_close(Pile *pile) {
    letters_release(pile);
    if (pile->bodies)
        fclose(pile->bodies);
    buffer_free(&pile->held);
    arena_free(&pile->arena);
}
