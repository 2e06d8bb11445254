/* failure.h: what an error from PostgreSQL means for the request that met it. */
#pragma once

#include "base/error.h"

typedef enum {
    FAILURE_NONE,
    FAILURE_OUTAGE, /* of the database or its set-up, and no fault of the request's: wait, and try again */
    FAILURE_UNEXPECTED, /* perhaps the request's doing, perhaps not: try a few times */
    FAILURE_TIMEOUT,    /* this and the rest are the request's own, and final */
    FAILURE_TOO_LARGE,
    FAILURE_TOO_COMPLEX,
    FAILURE_BAD_VALUE,
    FAILURE_IN_BUNDLE, /* one of those, for some call of a bundle: try it alone */
} CallFailure;

/* Whether the request itself caused it, so that a new connection would not help. */
bool failure_is_requests_own(CallFailure failure);

struct pg_result;

/* Also describes the failed result in `error`. */
CallFailure failure_classify(const struct pg_result *result, bool in_query, Error *error);
