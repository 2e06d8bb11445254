/* as_of.h: a point in the registry's past, as a person types it. */
#pragma once

#include "base/error.h"
#include "registry/request.h"

/* Like as_of_parse. The error says what was expected, and leaves it to the caller to say where. */
bool as_of_parse_typed(const char *typed, AsOf *as_of, Error *error);
