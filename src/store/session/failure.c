#include "store/session/failure.h"

#include <libpq-fe.h>

#include "base/memory.h"
#include "base/text.h"

/* By SQLSTATE or its class; the first row that fits decides. */
static const struct {
    const char *state;
    CallFailure in_query, otherwise;
} meanings[] = {
    {"CB001", FAILURE_TOO_LARGE, FAILURE_UNEXPECTED},   /* ours: a result is over its budget */
    {"CB002", FAILURE_BAD_VALUE, FAILURE_UNEXPECTED},   /* ours: a position past the journal's end */
    {"CB003", FAILURE_UNEXPECTED, FAILURE_BAD_VALUE},   /* ours: a replayed record has another hash */
    {"57014", FAILURE_TIMEOUT, FAILURE_OUTAGE},         /* cancelled */
    {"2201B", FAILURE_TOO_COMPLEX, FAILURE_UNEXPECTED}, /* a pattern is more than the regex engine takes */
    {"54", FAILURE_TOO_COMPLEX, FAILURE_UNEXPECTED},
    {"53200", FAILURE_UNEXPECTED, FAILURE_UNEXPECTED}, /* out of memory */
    {"08", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* connection */
    {"25", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* read-only, as after a failover */
    {"40", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* deadlock, conflict with recovery */
    {"53", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* disk full */
    {"55", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* lock not available */
    {"57", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* shutdown */
    {"58", FAILURE_OUTAGE, FAILURE_OUTAGE},            /* I/O */
    {"3F000", FAILURE_OUTAGE, FAILURE_OUTAGE},         /* the rest: our schema or our rights are gone */
    {"42501", FAILURE_OUTAGE, FAILURE_OUTAGE},
    {"42P01", FAILURE_OUTAGE, FAILURE_OUTAGE},
    {"42704", FAILURE_OUTAGE, FAILURE_OUTAGE},
    {"42883", FAILURE_OUTAGE, FAILURE_OUTAGE},
};

static CallFailure meaning_of(const char *state, bool in_query) {
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (text_starts_with(state, meanings[i].state))
            return in_query ? meanings[i].in_query : meanings[i].otherwise;
    return FAILURE_UNEXPECTED;
}

CallFailure failure_classify(const PGresult *result, bool in_query, Error *error) {
    /* An error with no SQLSTATE is libpq's own, about the connection. */
    const char *state = text_or(PQresultErrorField(result, PG_DIAG_SQLSTATE), "08006");
    const char *message =
        text_or(PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY), "the connection was lost");
    CallFailure failure = meaning_of(state, in_query);
    bool may_pass = failure == FAILURE_OUTAGE && !text_starts_with(state, "42");
    if (failure == FAILURE_BAD_VALUE)
        fail(error, ERROR_REFUSED, "%s", message);
    else
        fail(error, may_pass ? ERROR_UNAVAILABLE : ERROR_REFUSED, "the database reports: %s (SQLSTATE %s)",
             message, state);
    return failure;
}

bool failure_is_requests_own(CallFailure failure) {
    return failure > FAILURE_UNEXPECTED;
}
