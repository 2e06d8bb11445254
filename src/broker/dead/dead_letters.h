/* dead_letters.h: going through cir.dead, in the order in which its letters first came there.
 *
 * The queue's own order will not do, since a letter that fails again comes back at its end. So a letter that
 * leaves its place is given the number of that place, as the header cir-order, and the processor hands that
 * back. */
#pragma once

#include "broker/dead/held_letters.h"

/* Takes hold of all the letters. Fails, having lost none, if a policy limits how often they can be looked at.
 * Call dead_letters_close even if this fails. */
bool dead_letters_open(HeldLetters *held, const BrokerSettings *settings, int64_t timeout_ms, Error *error);
void dead_letters_close(HeldLetters *held);

/* Drops and retries the letters that are marked. One that is retried leaves only once its queue is confirmed
 * to have it. */
bool dead_letters_apply(HeldLetters *held, Error *error);

/* Gives the other letters back to the queue. They can still be read here. */
void dead_letters_release(HeldLetters *held);
