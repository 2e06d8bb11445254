#include "store/session/session.h"

#include <inttypes.h>
#include <poll.h>

#include "base/clock.h"
#include "base/text.h"
#include "store/session/connection.h"
#include "store/session/failure.h"
#include "store/session/rows.h"

enum { WAIT_MS = 250 };

const char *session_schema(const Store *store) {
    return text_or(store->settings.scratch_schema, "cirbus");
}

bool session_fail_as_lost(const Store *store, Error *error) {
    return connection_fail(store->connection, "lost the connection to the database", error);
}

/* A long transaction and a dead connection look alike from here. */
static bool server_is_working(const Store *store) {
    Buffer sql = {0};
    buffer_printf(&sql,
                  "SELECT FROM pg_stat_activity WHERE pid = %" PRId64 " AND state = 'active' "
                  "AND wait_event_type IS DISTINCT FROM 'Client'",
                  store->backend);
    PGresult *result = connection_query_once(&store->settings, sql.data);
    bool working = PQntuples(result) > 0;
    PQclear(result);
    buffer_free(&sql);
    return working;
}

bool session_poll(Store *store, Error *error) {
    struct pollfd socket = {.fd = PQsocket(store->connection), .events = POLLIN};
    int unsent = PQflush(store->connection);
    if (unsent < 0 || socket.fd < 0)
        return session_fail_as_lost(store, error);
    if (unsent > 0)
        socket.events |= POLLOUT;
    if (poll(&socket, 1, 0) > 0) {
        store->heard_at = clock_millis();
        if (!PQconsumeInput(store->connection))
            return session_fail_as_lost(store, error);
        return true;
    }
    if (store->settings.silence_ms == 0 || clock_millis() - store->heard_at < store->settings.silence_ms)
        return true;
    if (!server_is_working(store) && poll(&socket, 1, 0) == 0)
        return fail(error, ERROR_UNAVAILABLE, "the connection to database %s hangs: no answer for %.0f s",
                    store->address, (double)(clock_millis() - store->heard_at) / 1000);
    store->heard_at = clock_millis();
    return true;
}

void session_wait(Store *store) {
    if (store->on_wait)
        store->on_wait(store->wait_argument);
    struct pollfd socket = {.fd = PQsocket(store->connection), .events = POLLIN};
    if (PQflush(store->connection) > 0)
        socket.events |= POLLOUT;
    if (poll(&socket, 1, WAIT_MS) > 0)
        store->heard_at = clock_millis();
}

bool session_send(Store *store, const char *sql, const Params *params, Error *error) {
    store->heard_at = clock_millis();
    bool sent =
        params ? params_send(params, store->connection, NULL, sql) : PQsendQuery(store->connection, sql);
    if (!sent)
        return session_fail_as_lost(store, error);
    return true;
}

static bool await_result(Store *store, Error *error) {
    while (PQisBusy(store->connection)) {
        session_wait(store);
        if (!session_poll(store, error))
            return false;
    }
    return true;
}

PGresult *session_query(Store *store, const char *sql, const Params *params, Error *error) {
    if (!session_send(store, sql, params, error))
        return NULL;
    return session_await_result(store, error);
}

PGresult *session_await_result(Store *store, Error *error) {
    PGresult *last = NULL;
    for (;;) {
        if (!await_result(store, error)) {
            PQclear(last);
            return NULL;
        }
        PGresult *next = PQgetResult(store->connection);
        if (!next)
            break;
        PQclear(last);
        last = next;
    }
    if (PQresultStatus(last) != PGRES_FATAL_ERROR)
        return last;
    failure_classify(last, false, error);
    PQclear(last);
    return NULL;
}

bool session_execute(Store *store, const char *sql, const Params *params, Error *error) {
    PGresult *result = session_query(store, sql, params, error);
    PQclear(result);
    return result != NULL;
}

bool session_query_number(Store *store, const char *sql, const Params *params, int64_t *number,
                          Error *error) {
    PGresult *result = session_query(store, sql, params ? params : &(Params){0}, error);
    *number = PQntuples(result) > 0 ? row_number(&(Row){result, 0, 0}) : 0;
    PQclear(result);
    return result != NULL;
}
