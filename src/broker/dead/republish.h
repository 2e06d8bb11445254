/* republish.h: sending held letters on, to be retried or to the end of cir.dead. Private to broker/dead/. */
#pragma once

#include "broker/dead/held_letters.h"

/* Publishes a copy of each letter that is to be retried, or has had `most_redeliveries` or more. Each
 * original is acknowledged once its copy is confirmed. */
bool republish_letters(HeldLetters *held, int64_t most_redeliveries, Error *error);
