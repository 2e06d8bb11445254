#include "store/session/session.h"

#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "store/session/failure.h"
#include "store/session/pooler.h"
#include "store/session/rows.h"

/* Plans are made once and kept, perhaps while the tables are still empty. These leave the planner only the
 * index probes that our statements are written for, whatever the statistics say. */
static const char planning[] =
    "SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_sort = off;"
    "SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_memoize = off; SET jit = off;"
    "SET enable_nestloop = on; SET enable_indexscan = on; SET enable_bitmapscan = on; SET enable_tidscan = "
    "on;"
    "SET max_parallel_workers_per_gather = 0; SET work_mem = '32MB';";

/* A command takes as long as it takes, so the limits that an administrator set for other programs are lifted.
 * Those that this server's version lacks are passed over. */
static const char no_time_limits[] =
    "SELECT set_config(name, '0', false) FROM unnest(ARRAY['transaction_timeout', 'statement_timeout', "
    "'lock_timeout', 'idle_session_timeout', 'idle_in_transaction_session_timeout']) name "
    "WHERE current_setting(name, true) IS NOT NULL;";

/* What our SQL's meaning depends on. */
static const char language[] =
    "SET default_transaction_isolation = 'read committed'; SET standard_conforming_strings = on;"
    "SET array_nulls = on; SET transform_null_equals = off; SET plpgsql.extra_errors = 'none';"
    "SET client_min_messages = warning; SET timezone = 'UTC'; SET datestyle = 'ISO';";

static const char keepalives[] =
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;";

const char *session_schema(const Store *store) {
    return text_or(store->settings.scratch_schema, "cirbus");
}

const char *store_address(const Store *store) {
    return store->address;
}

int64_t store_backend(const Store *store) {
    return store->backend;
}

static bool fail_with_libpq_message(const PGconn *connection, const char *context, Error *error) {
    char *complaint = memory_require(strdup(PQerrorMessage(connection)));
    text_collapse(complaint);
    fail(error, ERROR_UNAVAILABLE, "%s: %s", context, complaint[0] ? complaint : "the server closed it");
    free(complaint);
    return false;
}

bool session_fail_as_lost(const Store *store, Error *error) {
    return fail_with_libpq_message(store->connection, "lost the connection to the database", error);
}

/* What comes before "dbname" is a default that the URL can override. */
PGconn *connection_open(const StoreSettings *settings) {
    Buffer name = {0};
    buffer_printf(&name, "cirbus %s", text_or(settings->purpose, ""));
    const char *const keys[] = {"connect_timeout",
                                "keepalives_idle",
                                "keepalives_interval",
                                "keepalives_count",
                                "tcp_user_timeout",
                                "target_session_attrs",
                                "fallback_application_name",
                                "dbname",
                                "password",
                                "client_encoding",
                                NULL};
    const char *const values[] = {"5",       "30",          "10",
                                  "3",       "60000",       settings->read_only ? "any" : "read-write",
                                  name.data, settings->url, settings->password,
                                  "UTF8",    NULL};
    PGconn *connection = memory_require(PQconnectdbParams(keys, values, true));
    buffer_free(&name);
    return connection;
}

bool connection_await_answer(PGconn *connection, int64_t deadline) {
    while (PQconsumeInput(connection) && PQisBusy(connection) && clock_millis() < deadline)
        poll(&(struct pollfd){.fd = PQsocket(connection), .events = POLLIN}, 1, 100);
    return PQstatus(connection) == CONNECTION_OK && !PQisBusy(connection);
}

PGresult *connection_query_once(const StoreSettings *settings, const char *sql) {
    PGconn *second = connection_open(settings);
    bool answered = PQsendQuery(second, sql) && connection_await_answer(second, clock_millis() + 5000);
    PGresult *result = answered ? PQgetResult(second) : NULL;
    PQfinish(second);
    return result;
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
    socket.events |= unsent > 0 ? POLLOUT : 0;
    if (unsent < 0 || socket.fd < 0)
        return session_fail_as_lost(store, error);
    if (poll(&socket, 1, 0) > 0) {
        store->heard_at = clock_millis();
        return PQconsumeInput(store->connection) || session_fail_as_lost(store, error);
    }
    if (store->settings.silence_ms == 0 || clock_millis() - store->heard_at < store->settings.silence_ms)
        return true;
    if (!server_is_working(store) && poll(&socket, 1, 0) == 0)
        return fail(error, ERROR_UNAVAILABLE, "the connection to database %s hangs: no answer for %.0f s",
                    store->address, (double)(clock_millis() - store->heard_at) / 1000);
    store->heard_at = clock_millis();
    return true;
}

void store_on_wait(Store *store, void (*callback)(void *), void *argument) {
    store->on_wait = callback;
    store->wait_argument = argument;
}

void session_wait(Store *store) {
    if (store->on_wait)
        store->on_wait(store->wait_argument);
    struct pollfd socket = {.fd = PQsocket(store->connection), .events = POLLIN};
    socket.events |= PQflush(store->connection) > 0 ? POLLOUT : 0;
    if (poll(&socket, 1, 250) > 0)
        store->heard_at = clock_millis();
}

bool session_send(Store *store, const char *sql, const Params *params, Error *error) {
    store->heard_at = clock_millis();
    bool sent =
        params ? params_send(params, store->connection, NULL, sql) : PQsendQuery(store->connection, sql);
    return sent || session_fail_as_lost(store, error);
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
    return session_send(store, sql, params, error) ? session_await_result(store, error) : NULL;
}

PGresult *session_await_result(Store *store, Error *error) {
    PGresult *last = NULL, *next;
    bool connected;
    while ((connected = await_result(store, error)) && (next = PQgetResult(store->connection))) {
        PQclear(last);
        last = next;
    }
    if (connected && PQresultStatus(last) != PGRES_FATAL_ERROR)
        return last;
    if (connected)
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

/* This warning has no SQLSTATE of its own, and its text may be translated. */
static void note_warning(void *store, const PGresult *notice) {
    if (text_equal(PQresultErrorField(notice, PG_DIAG_SOURCE_FUNCTION), "SyncRepWaitForLSN"))
        ((Store *)store)->warned = true;
}

static bool check_server(const Store *store, Error *error) {
    const char *encoding = PQparameterStatus(store->connection, "server_encoding");
    if (!text_equal(encoding, "UTF8"))
        return fail(error, ERROR_REFUSED,
                    "cannot use database %s: its encoding is %s, not UTF8; create one with ENCODING 'UTF8'",
                    store->address, text_or(encoding, "unknown"));
    if (PQserverVersion(store->connection) < 140000)
        return fail(error, ERROR_REFUSED, "cannot use database %s: PostgreSQL 14 or later is needed",
                    store->address);
    return true;
}

static bool set_session_up(Store *store, Error *error) {
    const char *sql = arena_printf(&store->arena,
                                   "%s %s %s %s SET search_path = %s; "
                                   "SELECT current_setting('synchronous_commit'), "
                                   "set_config('synchronous_commit', 'off', false)",
                                   no_time_limits, planning, language, keepalives, session_schema(store));
    PGresult *result = session_query(store, sql, NULL, error);
    if (!result)
        return false;
    const char *level = PQgetvalue(result, 0, 0);
    store->commit_level = text_equal(level, "off") ? "on" : arena_text(&store->arena, level);
    PQclear(result);
    return true;
}

/* libpq's complaint about a malformed URL quotes it, password and all. */
static bool check_url(const char *url, Error *error) {
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    PQconninfoFree(options);
    return options ||
           fail(error, ERROR_USAGE,
                "the database URL is malformed; expected postgresql://USER:PASSWORD@HOST:PORT/DATABASE "
                "with special characters percent-encoded");
}

Store *store_open(const StoreSettings *settings, Error *error) {
    if (!check_url(settings->url, error))
        return NULL;
    Store *store = memory_zeroed(sizeof *store);
    store->settings = *settings;
    /* What an earlier session left unconfirmed may look durable, so the first flush takes nothing on trust.
     */
    store->must_flush = !settings->read_only;
    PGconn *connection = store->connection = connection_open(settings);
    store->address = arena_printf(&store->arena, "\"%s\" at %s:%s", text_or(PQdb(connection), ""),
                                  text_or(PQhost(connection), ""), text_or(PQport(connection), ""));
    PQsetNoticeReceiver(connection, note_warning, store);
    bool connected = (PQstatus(connection) == CONNECTION_OK && PQsetnonblocking(connection, true) == 0) ||
                     fail_with_libpq_message(connection, "could not connect to the database", error);
    if (connected && check_server(store, error) && pooler_require_session(store, error) &&
        set_session_up(store, error))
        return store;
    store_close(store);
    return NULL;
}

void store_close(Store *store) {
    if (!store)
        return;
    PQfinish(store->connection);
    for (size_t i = 0; i < store->prepared_count; i++)
        free(store->prepared[i].sql);
    buffer_free(&store->steps);
    arena_free(&store->arena);
    free(store);
}

void store_cancel(Store *store) {
    char complaint[256];
    PGcancel *cancel = PQgetCancel(store->connection);
    if (cancel)
        PQcancel(cancel, complaint, sizeof complaint);
    PQfreeCancel(cancel);
}

bool store_is_alive(Store *store, Error *error) {
    store->heard_at = clock_millis();
    return session_poll(store, error);
}
