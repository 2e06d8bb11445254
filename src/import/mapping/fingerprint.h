/* fingerprint.h: a digest of all that an entry says, to compare entries by. */
#pragma once

#include "base/ids.h"
#include "registry/model.h"

/* So many of a digest's digits tell the rows of any one file apart. */
enum { SHORT_FINGERPRINT_DIGITS = 20 };

/* The same for two entries if, and only if, they have the same texts and partners. `partners` and
 * `ignored_property` may be NULL. */
DigestText entry_fingerprint(const Entry *entry, const Identifier *partners, const char *ignored_property);
