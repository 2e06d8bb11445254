#include "broker/pile.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/text.h"
#include "broker/names.h"
#include "broker/topology.h"

enum {
    MOST_PREFETCH = 65535,
    MOST_IN_MEMORY = 16 << 20,
    QUIET_MS = 3000,          /* then the rest is taken to be in someone else's hands */
    QUIET_UNCOUNTED_MS = 500, /* if the queue may not be counted; the canary then finds the end */
    RIVAL_MS = 3000,
};

static Bytes kept(Pile *pile, Bytes text) {
    return text.data ? (Bytes){arena_copy(&pile->arena, text.data, text.length), text.length} : text;
}

/* RabbitMQ says in headers of its own why it dead-lettered a message itself. */
static Bytes header_or(Pile *pile, const Message *message, const char *ours, const char *brokers) {
    Bytes text = properties_text(&message->properties, ours);
    text = text.data || !brokers ? text : properties_text(&message->properties, brokers);
    return text.data ? kept(pile, text) : bytes_of("");
}

static int64_t keep_body(Pile *pile, const Message *message) {
    Buffer body = {0};
    int64_t at = pile->bodies_length;
    bool is_kept = pile->bodies && message_read_body(message, &body) &&
                   pwrite(fileno(pile->bodies), buffer_text(&body), body.length, at) == (ssize_t)body.length;
    pile->bodies_length += is_kept ? (int64_t)body.length : 0;
    buffer_free(&body);
    return is_kept ? at : -1;
}

bool letters_read_body(const Pile *pile, const Letter *letter, Buffer *body, Error *error) {
    bool whole = letter->body_at >= 0 && pread(fileno(pile->bodies), buffer_reserve(body, letter->size),
                                               letter->size, letter->body_at) == (ssize_t)letter->size;
    buffer_commit(body, whole ? letter->size : 0);
    return whole ||
           fail(error, ERROR_REFUSED, "could not keep a letter in a temporary file; is TMPDIR full?");
}

static void add_letter(Pile *pile, const Message *message) {
    const Properties *given = &message->properties;
    Letter letter = {
        .reason = header_or(pile, message, HEADER_REASON, "x-first-death-reason"),
        .detail = header_or(pile, message, HEADER_DETAIL, NULL),
        .queue = header_or(pile, message, HEADER_QUEUE, "x-first-death-queue"),
        .user = header_or(pile, message, HEADER_USER, NULL),
        .bod_id = header_or(pile, message, HEADER_BOD_ID, NULL),
        .sender = header_or(pile, message, HEADER_SENDER, NULL),
        .properties = {.content_type = kept(pile, given->content_type),
                       .correlation_id = kept(pile, given->correlation_id),
                       .reply_to = kept(pile, given->reply_to),
                       .message_id = kept(pile, given->message_id),
                       .type = kept(pile, given->type),
                       .timestamp = given->timestamp},
        .size = message->size,
        .tag = message->tag,
        .order = letter_order(given),
        .returns = message->is_redelivered ? properties_number(given, HEADER_RETURNS) : 0,
        .body_at = keep_body(pile, message),
    };
    properties_add_text(&pile->arena, &letter.properties, HEADER_TRACE,
                        kept(pile, properties_text(given, HEADER_TRACE)));
    buffer_append(&pile->held, &letter, sizeof letter);
    pile->letters = (Letter *)(void *)pile->held.data;
    pile->count++;
}

/* When what is held has used up one consumer's prefetch, another is added. */
static bool await_message(Pile *pile, int64_t quiet_ms, Message **message, Error *error) {
    if (pile->delivered >= pile->credit && !pile->is_sorted) {
        pile->credit += MOST_PREFETCH;
        if (!broker_consume_anything(pile->consumer, QUEUE_DEAD, MOST_PREFETCH, MOST_IN_MEMORY, error))
            return false;
    }
    BrokerEvent event;
    int64_t deadline = clock_millis() + pile->timeout_ms;
    do {
        if (!broker_await(pile->consumer, clock_millis() + quiet_ms, &event, error))
            return false;
    } while (!event.message && broker_is_receiving(pile->consumer) && clock_millis() < deadline);
    if (pile->publisher)
        broker_keep_alive(pile->publisher, &(Error){0});
    *message = event.message;
    return true;
}

/* A canary that an interrupted run left behind is removed. What comes once the pile is sorted is left alone.
 */
static bool take_message(Pile *pile, Message *message, Error *error) {
    bool is_canary = text_equal(message->properties.type.data, CANARY_TYPE) && message->size == 0;
    bool taken = !is_canary || broker_acknowledge(pile->consumer, message->tag, false, error);
    pile->delivered += !is_canary;
    if (!is_canary && !pile->is_sorted)
        add_letter(pile, message);
    message_free(message);
    return taken;
}

/* Two readers would each get some of the letters. One that has just ended may take a moment to be forgotten.
 */
static bool await_turn(Pile *pile, QueueState *queue, Error *error) {
    for (int64_t deadline = clock_millis() + RIVAL_MS;
         topology_inspect(pile->consumer, QUEUE_DEAD, queue, error); poll(NULL, 0, 20)) {
        if (queue->consumers == 0)
            return true;
        if (clock_millis() > deadline)
            return fail(error, ERROR_UNAVAILABLE,
                        "someone else is reading " QUEUE_DEAD "; try again when they have finished");
    }
    return false;
}

bool pile_gather(Pile *pile, Error *error) {
    QueueState queue;
    if (!await_turn(pile, &queue, error))
        return false;
    pile->bodies = file_temporary(&(Error){0});
    for (int64_t seen = 0; !queue.is_known || seen < queue.ready; seen++) {
        Message *message;
        if (!await_message(pile, queue.is_known ? QUIET_MS : QUIET_UNCOUNTED_MS, &message, error))
            return false;
        if (!message)
            break;
        if (!take_message(pile, message, error))
            return false;
    }
    return true;
}

bool pile_await_canary(Pile *pile, int64_t quiet_ms, Message **canary, Error *error) {
    while (await_message(pile, quiet_ms, canary, error)) {
        if (!*canary || text_equal((*canary)->properties.message_id.data, pile->canary_id))
            return true;
        if (!take_message(pile, *canary, error))
            return false;
    }
    return false;
}

static int compare_places(const void *first, const void *second) {
    const Letter *a = first, *b = second;
    if (a->order != b->order)
        return (a->order ? a->order : INT64_MAX) < (b->order ? b->order : INT64_MAX) ? -1 : 1;
    return a->tag < b->tag ? -1 : 1;
}

void pile_sort(Pile *pile) {
    if (pile->count > 1)
        qsort(pile->letters, pile->count, sizeof *pile->letters, compare_places);
    pile->is_sorted = true;
}
