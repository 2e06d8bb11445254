/* letters.h: going through cir.dead, in the order in which its letters first came there.
 *
 * The queue's own order will not do, since a letter that fails again comes back at its end. So a letter that
 * leaves its place is given the number of that place, as the header cir-order, and the processor hands that
 * back. */
#pragma once

#include "broker/broker.h"

/* The texts are the sender's bytes, not safe to print; "" where unknown. */
typedef struct {
    Bytes reason, detail, queue, user, bod_id, sender;
    Properties properties; /* with no header but the trace */
    size_t size;

    uint64_t tag;
    int64_t order;    /* 0 if it has none yet */
    int64_t returns;  /* how often it has been delivered before */
    int64_t body_at;  /* in the pile's file; -1 if there was no room */
    bool was_refused; /* by the queue that it was sent to */
    Bytes retry_to;   /* the caller sets one of these two, and letters_settle acts on it */
    bool is_dropped;
} Letter;

typedef struct {
    Letter *letters;
    size_t count;
    Error caution; /* if it has a kind, why the delivery limit could not be checked */

    int64_t timeout_ms;
    Broker *consumer, *publisher;
    Arena arena;
    Buffer held; /* the letters */
    FILE *bodies;
    int64_t bodies_length, delivered, credit;
    const char *canary_id;
    uint64_t canary_tag; /* 0 unless the canary is held */
    bool is_sorted, has_settled;
} Pile;

/* Takes hold of all the letters. Fails, having lost none, if a policy limits how often they can be looked at.
 * Close the pile even if this fails. */
bool letters_open(Pile *pile, const BrokerSettings *settings, int64_t timeout_ms, Error *error);
void letters_close(Pile *pile);

/* Appends a letter's bytes. */
bool letters_read_body(const Pile *pile, const Letter *letter, Buffer *body, Error *error);

/* Drops and retries the letters that are marked. One that is retried leaves only once its queue is confirmed
 * to have it. */
bool letters_settle(Pile *pile, Error *error);

/* Gives the other letters back to the queue. They can still be read here. */
void letters_release(Pile *pile);
