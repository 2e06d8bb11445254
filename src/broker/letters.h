/* letters.h: going through cir.dead. A letter leaves it only when it is settled; the others go back, in
 * order, when the walk is closed or cut off. */
#pragma once

#include "broker/broker.h"

/* The texts are the sender's bytes, not safe to print; "" where unknown. */
typedef struct {
    Message *message;
    Bytes reason, detail, queue, user, bod_id, sender;
} Letter;

typedef struct {
    const BrokerSettings *settings;
    int64_t timeout_ms;
    Broker *consumer, *publisher;
    int64_t unseen; /* of those that were there at the start; later ones are not looked at */
    int64_t held, credit;
    Message *current;
    Buffer retried; /* the delivery tag of each publish*/
    uint64_t settled_retries;
} LetterWalk;

/* Close it even if this fails. */
bool letters_open(LetterWalk *walk, const BrokerSettings *settings, int64_t timeout_ms, Error *error);
void letters_close(LetterWalk *walk);

/* The letter is valid until the next call. After the last, its `message` is NULL. */
bool letters_next(LetterWalk *walk, Letter *letter, Error *error);

/* Each settles the current letter. A retried one leaves only once `queue` is confirmed to have it. */
bool letters_drop(LetterWalk *walk, Error *error);
bool letters_retry(LetterWalk *walk, Bytes queue, Error *error);

/* Waits for the confirms of all that were retried. */
bool letters_finish(LetterWalk *walk, Error *error);
