#include "store/session/pooler.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "store/session/connection.h"

enum { ROUNDS = 4, PATIENCE_MS = 1000 };

#define WHICH_BACKEND "SELECT pg_backend_pid()"

/* The server's process that ran the last statement of `sql`, or 0 if no answer came in time. */
static int64_t query_backend(PGconn *second, const char *sql) {
    int64_t deadline = clock_millis() + PATIENCE_MS;
    if (!PQsendQuery(second, sql))
        return 0;
    int64_t backend = 0;
    while (connection_await_answer(second, deadline)) {
        PGresult *result = PQgetResult(second);
        if (!result)
            break;
        backend = PQntuples(result) == 1 ? strtoll(PQgetvalue(result, 0, 0), NULL, 10) : 0;
        PQclear(result);
    }
    return backend;
}

/* Fails if the Store's session has changed, or is the one that the second client got. */
static bool require_backend(Store *store, int64_t second_backend, Error *error) {
    int64_t ours = store->backend;
    if (second_backend != ours && !session_query_number(store, WHICH_BACKEND, NULL, &ours, error))
        return false;
    if (ours == store->backend && second_backend != ours)
        return true;
    return fail_with(
        error,
        (ErrorParts){
            ERROR_REFUSED,
            .hint = "connect to PostgreSQL directly, or in session mode (PgBouncer: pool_mode = session)"},
        "cannot use database %s: it is behind a connection pooler in transaction or statement mode, "
        "which keeps no session",
        store->address);
}

/* An idle pool may hand one client the same session each time, so a second client competes for it: first
 * between our statements, and then holding on to what it got. A second client that gets no session at all is
 * no evidence, since a full pool in session mode keeps it waiting too. */
static bool compete_for_session(Store *store, PGconn *second, Error *error) {
    static const char *const moves[] = {WHICH_BACKEND, "BEGIN; " WHICH_BACKEND, "COMMIT; " WHICH_BACKEND};
    bool second_answers = true;
    for (size_t move = 0; move < ROUNDS * COUNT_OF(moves); move++) {
        int64_t second_backend = second_answers ? query_backend(second, moves[move % COUNT_OF(moves)]) : 0;
        second_answers = second_backend != 0;
        if (!require_backend(store, second_backend, error))
            return false;
    }
    return true;
}

bool pooler_require_session(Store *store, Error *error) {
    if (!session_query_number(store, WHICH_BACKEND, NULL, &store->backend, error))
        return false;
    if (store->backend == PQbackendPID(store->connection)) /* which a pooler makes up */
        return true;
    if (!require_backend(store, 0, error))
        return false;
    PGconn *second = connection_open(&store->settings);
    bool is_ours = compete_for_session(store, second, error);
    PQfinish(second);
    return is_ours;
}
