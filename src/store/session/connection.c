#include "store/session/connection.h"

#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"

enum { POLL_MS = 100, QUERY_ONCE_TIMEOUT_MS = 5000 };

PGconn *connection_open(const StoreSettings *settings) {
    Buffer name = {0};
    buffer_printf(&name, "cirbus %s", text_or(settings->purpose, ""));
    /* What comes before "dbname" is a default that the URL can override. */
    const char *const options[][2] = {
        {"connect_timeout", "5"},
        {"keepalives_idle", "30"},
        {"keepalives_interval", "10"},
        {"keepalives_count", "3"},
        {"tcp_user_timeout", "60000"},
        {"target_session_attrs", settings->read_only ? "any" : "read-write"},
        {"fallback_application_name", name.data},
        {"dbname", settings->url},
        {"password", settings->password},
        {"client_encoding", "UTF8"},
        {NULL, NULL},
    };
    const char *keys[COUNT_OF(options)];
    const char *values[COUNT_OF(options)];
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        keys[i] = options[i][0];
        values[i] = options[i][1];
    }
    PGconn *connection = memory_require(PQconnectdbParams(keys, values, true));
    buffer_free(&name);
    return connection;
}

bool connection_await_answer(PGconn *connection, int64_t deadline) {
    while (PQconsumeInput(connection) && PQisBusy(connection) && clock_millis() < deadline)
        poll(&(struct pollfd){.fd = PQsocket(connection), .events = POLLIN}, 1, POLL_MS);
    return PQstatus(connection) == CONNECTION_OK && !PQisBusy(connection);
}

PGresult *connection_query_once(const StoreSettings *settings, const char *sql) {
    PGconn *connection = connection_open(settings);
    PGresult *result = NULL;
    if (PQsendQuery(connection, sql) &&
        connection_await_answer(connection, clock_millis() + QUERY_ONCE_TIMEOUT_MS))
        result = PQgetResult(connection);
    PQfinish(connection);
    return result;
}

bool connection_fail(const PGconn *connection, const char *context, Error *error) {
    char *message = memory_require(strdup(PQerrorMessage(connection)));
    text_collapse_spaces(message);
    fail(error, ERROR_UNAVAILABLE, "%s: %s", context, message[0] ? message : "the server closed it");
    free(message);
    return false;
}
