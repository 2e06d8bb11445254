/* habits.h: learning how the two sides write the same thing. Private to match/. */
#pragma once

#include "match/examples.h"

/* Which words are kept from one side to the other, and which stand for which. It replaces what was learnt
 * before. */
void habits_learn(Channel *channel, const Examples *examples);
