/* entry_key.h: the routes of one entry, which its parameters name. */
#pragma once

#include "client/options/flags.h"

// clang-format off
#define KEY_PARAMETERS(start) \
    {"source", "SOURCEID", OPTION_MEMBER_AT(OPTION_TEXT, start, Identifier, source.text), "the entry's system", NULL, 0}, \
    {"id", "ID", OPTION_MEMBER_AT(OPTION_TEXT, start, Identifier, id.text), "what that calls it", NULL, 0}
// clang-format on

static inline bool entry_key_check(const Identifier *key, Error *error) {
    if (key->source.text && key->id.text)
        return true;
    return fail(error, ERROR_USAGE, "name the entry by " PARAMETER("source") " and " PARAMETER("id"));
}
