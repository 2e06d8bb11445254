/* held_letters.h: all the letters of cir.dead, held unacknowledged, with their bodies in a temporary file.
 * When the connection is closed or cut off, those that were not acknowledged go back to the queue. */
#pragma once

#include "base/array.h"
#include "broker/broker.h"

/* The type of the messages that limit_probe.h sends. They are no letters. */
#define PROBE_MESSAGE_TYPE "cirbus canary"

enum { BODY_NOT_KEPT = -1 };

/* The texts are the sender's bytes, not safe to print; "" where unknown. */
typedef struct {
    Bytes reason, detail, queue, user, bod_id, sender;
    MessageProperties properties; /* with no header but the trace */
    size_t size;

    uint64_t tag;
    int64_t order;        /* its cir-order; 0 if it has none yet */
    int64_t redeliveries; /* how often it has been delivered before */
    int64_t body_offset;  /* in the file of bodies; BODY_NOT_KEPT if there was no room */
    bool was_refused;     /* by the queue that it was sent to */
    Bytes retry_to;       /* the caller sets one of these two, and dead_letters_apply acts on it */
    bool is_dropped;
} DeadLetter;

typedef struct {
    ARRAY_OF(DeadLetter) letters;
    Error probe_failure; /* if it has a kind, why the delivery limit could not be checked */

    /* The rest is private to broker/dead/. */
    int64_t timeout_ms;
    Broker *consumer;
    Broker *publisher; /* NULL after a probe_failure */
    Arena arena;
    FILE *bodies;
    int64_t bodies_length;
    int64_t delivered; /* letters so far */
    int64_t prefetch;  /* of all the consumers together */
    const char *probe_id;
    uint64_t probe_tag; /* 0 unless the probe is held */
    bool is_sorted, has_acknowledged;
} HeldLetters;

/* Takes the letters that are in the queue now. */
bool held_letters_fetch(HeldLetters *held, Error *error);

/* Waits for a message of this run's probe, and adds the letters that come before it. The caller frees
 * `*probe`, which is NULL if nothing at all has come for `quiet_ms`. */
bool held_letters_await_probe(HeldLetters *held, int64_t quiet_ms, Message **probe, Error *error);

/* Letters that have an order come first, by that. The others are later than any of those, and stay as they
 * came. No letter is added after this. */
void held_letters_sort(HeldLetters *held);

/* Appends a letter's bytes. */
bool held_letters_read_body(const HeldLetters *held, const DeadLetter *letter, Buffer *body, Error *error);

/* Removes a letter from the queue. */
bool held_letters_acknowledge(HeldLetters *held, const DeadLetter *letter, Error *error);
