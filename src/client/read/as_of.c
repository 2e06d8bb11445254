#include "client/read/as_of.h"

bool as_of_parse_typed(const char *typed, AsOf *as_of, Error *error) {
    if (as_of_parse(typed, as_of))
        return true;
    return fail(error, ERROR_USAGE,
                "expected a journal position, or a time such as 2026-03-14 or 2026-03-14T09:30:00+01:00 "
                "(UTC unless it says), found \"%s\"",
                typed);
}
