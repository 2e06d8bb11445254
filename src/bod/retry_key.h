/* retry_key.h: what a command has in common with its retries, by the option retryKey or the rule
 * duplicates=bodid. */
#pragma once

#include "bod/bod.h"

/* A digest, in `arena`, of a valid command's user and its retryKey; or of its user, sender, BODID, options
 * and DataArea. NULL if it goes by its bytes alone. */
const Digest *bod_retry_key(Arena *arena, const Bod *bod, const char *user, const Rules *rules);
