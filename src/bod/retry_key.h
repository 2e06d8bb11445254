/* retry_key.h: what a command has in common with its retries, under the rule duplicates=bodid. */
#pragma once

#include "bod/bod.h"

/* A digest, in `arena`, of the user, the sender, the BODID, the options and the DataArea of a valid command.
 * NULL if the rules go by bytes alone, or it has no BODID. */
const Digest *bod_retry_key(Arena *arena, const Bod *bod, const char *user, const Rules *rules);
