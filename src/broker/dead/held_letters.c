#include "broker/dead/held_letters.h"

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
    QUIET_UNCOUNTED_MS = 500, /* if the queue may not be counted; the probe then finds the end */
    OTHER_READER_MS = 3000,
    INSPECT_EVERY_MS = 20,
};

static Bytes copy_bytes(HeldLetters *held, Bytes text) {
    if (!text.data)
        return text;
    return (Bytes){arena_copy(&held->arena, text.data, text.length), text.length};
}

/* RabbitMQ says in headers of its own why it dead-lettered a message itself. */
static Bytes copy_header(HeldLetters *held, const Message *message, const char *ours, const char *brokers) {
    Bytes text = properties_text(&message->properties, ours);
    if (!text.data && brokers)
        text = properties_text(&message->properties, brokers);
    return text.data ? copy_bytes(held, text) : bytes_of("");
}

static bool append_to_bodies(HeldLetters *held, Bytes body) {
    if (pwrite(fileno(held->bodies), body.data, body.length, held->bodies_length) != (ssize_t)body.length)
        return false;
    held->bodies_length += (int64_t)body.length;
    return true;
}

/* Returns its offset in the file, or BODY_NOT_KEPT. */
static int64_t store_body(HeldLetters *held, const Message *message) {
    if (!held->bodies)
        return BODY_NOT_KEPT;
    Buffer body = {0};
    int64_t offset = held->bodies_length;
    bool is_kept = message_read_body(message, &body) && append_to_bodies(held, buffer_bytes(&body));
    buffer_free(&body);
    return is_kept ? offset : BODY_NOT_KEPT;
}

bool held_letters_read_body(const HeldLetters *held, const DeadLetter *letter, Buffer *body, Error *error) {
    if (letter->body_offset != BODY_NOT_KEPT) {
        char *room = buffer_reserve(body, letter->size);
        bool is_whole =
            pread(fileno(held->bodies), room, letter->size, letter->body_offset) == (ssize_t)letter->size;
        buffer_commit(body, is_whole ? letter->size : 0);
        if (is_whole)
            return true;
    }
    fail(error, ERROR_REFUSED, "could not keep a letter in a temporary file");
    return error_add_hint(error, "is TMPDIR full?");
}

bool held_letters_acknowledge(HeldLetters *held, const DeadLetter *letter, Error *error) {
    held->has_acknowledged = true;
    return broker_acknowledge(held->consumer, letter->tag, false, error);
}

static void add_letter(HeldLetters *held, const Message *message) {
    const MessageProperties *given = &message->properties;
    DeadLetter letter = {
        .reason = copy_header(held, message, HEADER_REASON, "x-first-death-reason"),
        .detail = copy_header(held, message, HEADER_DETAIL, NULL),
        .queue = copy_header(held, message, HEADER_QUEUE, "x-first-death-queue"),
        .user = copy_header(held, message, HEADER_USER, NULL),
        .bod_id = copy_header(held, message, HEADER_BOD_ID, NULL),
        .sender = copy_header(held, message, HEADER_SENDER, NULL),
        .properties = {.content_type = copy_bytes(held, given->content_type),
                       .correlation_id = copy_bytes(held, given->correlation_id),
                       .reply_to = copy_bytes(held, given->reply_to),
                       .message_id = copy_bytes(held, given->message_id),
                       .type = copy_bytes(held, given->type),
                       .timestamp = given->timestamp},
        .size = message->size,
        .tag = message->tag,
        .order = dead_letter_order(given),
        .redeliveries = message->is_redelivered ? properties_number(given, HEADER_RETURNS) : 0,
        .body_offset = store_body(held, message),
    };
    properties_add_text(&held->arena, &letter.properties, HEADER_TRACE,
                        copy_bytes(held, properties_text(given, HEADER_TRACE)));
    ARRAY_ADD(&held->letters, letter);
}

/* When what is held has used up one consumer's prefetch, another is added. */
static bool await_message(HeldLetters *held, int64_t quiet_ms, Message **message, Error *error) {
    if (held->delivered >= held->prefetch && !held->is_sorted) {
        held->prefetch += MOST_PREFETCH;
        if (!broker_consume_raw(held->consumer, QUEUE_DEAD, MOST_PREFETCH, MOST_IN_MEMORY, error))
            return false;
    }
    BrokerEvent event;
    int64_t deadline = clock_millis() + held->timeout_ms;
    do {
        if (!broker_await(held->consumer, clock_millis() + quiet_ms, &event, error))
            return false;
    } while (!event.message && broker_is_receiving(held->consumer) && clock_millis() < deadline);
    if (held->publisher)
        broker_keep_alive(held->publisher, &(Error){0});
    *message = event.message;
    return true;
}

/* Frees the message. A probe that an interrupted run left behind is removed from the queue. A letter that
 * comes after the sorting is left alone. */
static bool take_message(HeldLetters *held, Message *message, Error *error) {
    bool is_taken = true;
    if (text_equal(message->properties.type.data, PROBE_MESSAGE_TYPE) && message->size == 0) {
        is_taken = broker_acknowledge(held->consumer, message->tag, false, error);
    } else {
        held->delivered++;
        if (!held->is_sorted)
            add_letter(held, message);
    }
    message_free(message);
    return is_taken;
}

/* Two readers would each get some of the letters. One that has just ended may take a moment to be forgotten.
 */
static bool await_no_other_reader(HeldLetters *held, QueueState *queue, Error *error) {
    int64_t deadline = clock_millis() + OTHER_READER_MS;
    for (;;) {
        if (!topology_inspect(held->consumer, QUEUE_DEAD, queue, error))
            return false;
        if (queue->consumers == 0)
            return true;
        if (clock_millis() > deadline) {
            fail(error, ERROR_UNAVAILABLE, "someone else is reading " QUEUE_DEAD);
            return error_add_hint(error, "try again when they have finished");
        }
        poll(NULL, 0, INSPECT_EVERY_MS);
    }
}

bool held_letters_fetch(HeldLetters *held, Error *error) {
    QueueState queue;
    if (!await_no_other_reader(held, &queue, error))
        return false;
    held->bodies = file_temporary(&(Error){0});
    for (int64_t seen = 0; !queue.is_known || seen < queue.ready; seen++) {
        Message *message;
        if (!await_message(held, queue.is_known ? QUIET_MS : QUIET_UNCOUNTED_MS, &message, error))
            return false;
        if (!message)
            break;
        if (!take_message(held, message, error))
            return false;
    }
    return true;
}

bool held_letters_await_probe(HeldLetters *held, int64_t quiet_ms, Message **probe, Error *error) {
    for (;;) {
        Message *message;
        if (!await_message(held, quiet_ms, &message, error))
            return false;
        if (!message || text_equal(message->properties.message_id.data, held->probe_id)) {
            *probe = message;
            return true;
        }
        if (!take_message(held, message, error))
            return false;
    }
}

static int64_t sort_key(const DeadLetter *letter) {
    return letter->order ? letter->order : INT64_MAX;
}

static int compare_letters(const void *first, const void *second) {
    const DeadLetter *a = first;
    const DeadLetter *b = second;
    if (a->order != b->order)
        return sort_key(a) < sort_key(b) ? -1 : 1;
    return a->tag < b->tag ? -1 : 1;
}

void held_letters_sort(HeldLetters *held) {
    ARRAY_SORT(&held->letters, compare_letters);
    held->is_sorted = true;
}
