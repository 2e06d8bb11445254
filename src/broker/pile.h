/* pile.h: all the letters of cir.dead, held unacknowledged, with their bodies in a temporary file. When the
 * pile is closed or cut off, those that were not settled go back. Private to broker/. */
#pragma once

#include "broker/letters.h"

/* What the canary's messages have as their type. They are no letters. */
#define CANARY_TYPE "cirbus canary"

/* Takes the letters that are in the queue now. */
bool pile_gather(Pile *pile, Error *error);

/* Waits for a message of this pile's canary, adding the letters that come before it. `*canary` is for the
 * caller to free, and NULL if nothing at all has come for `quiet_ms`. */
bool pile_await_canary(Pile *pile, int64_t quiet_ms, Message **canary, Error *error);

/* Letters that have a place come first, by that. The others are later than any of those, and stay as they
 * came. */
void pile_sort(Pile *pile);
