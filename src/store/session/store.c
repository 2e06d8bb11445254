#include "store/session/store.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "store/session/connection.h"
#include "store/session/pooler.h"
#include "store/session/session.h"

enum { OLDEST_SERVER_VERSION = 140000 };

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

const char *store_address(const Store *store) {
    return store->address;
}

int64_t store_backend(const Store *store) {
    return store->backend;
}

void store_on_wait(Store *store, void (*callback)(void *), void *argument) {
    store->on_wait = callback;
    store->wait_argument = argument;
}

/* This warning has no SQLSTATE of its own, and its text may be translated. */
static void note_warning(void *store, const PGresult *notice) {
    if (text_equal(PQresultErrorField(notice, PG_DIAG_SOURCE_FUNCTION), "SyncRepWaitForLSN"))
        ((Store *)store)->warned = true;
}

static bool check_server(const Store *store, Error *error) {
    const char *encoding = PQparameterStatus(store->connection, "server_encoding");
    if (!text_equal(encoding, "UTF8"))
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "create one with ENCODING 'UTF8'"},
                         "cannot use database %s: its encoding is %s, not UTF8", store->address,
                         text_or(encoding, "unknown"));
    if (PQserverVersion(store->connection) < OLDEST_SERVER_VERSION)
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

/* libpq's message about a malformed URL quotes it, password and all. */
static bool check_url(const char *url, Error *error) {
    PQconninfoOption *options = PQconninfoParse(url, NULL);
    if (!options)
        return fail_with(
            error,
            (ErrorParts){ERROR_USAGE, .hint = "expected postgresql://USER:PASSWORD@HOST:PORT/DATABASE with "
                                              "special characters percent-encoded"},
            "the database URL is malformed");
    PQconninfoFree(options);
    return true;
}

static bool connect_store(Store *store, Error *error) {
    PGconn *connection = connection_open(&store->settings);
    store->connection = connection;
    store->address = arena_printf(&store->arena, "\"%s\" at %s:%s", text_or(PQdb(connection), ""),
                                  text_or(PQhost(connection), ""), text_or(PQport(connection), ""));
    PQsetNoticeReceiver(connection, note_warning, store);
    if (PQstatus(connection) != CONNECTION_OK || PQsetnonblocking(connection, true) != 0)
        return connection_fail(connection, "could not connect to the database", error);
    if (!check_server(store, error))
        return false;
    if (!pooler_require_session(store, error))
        return false;
    return set_session_up(store, error);
}

Store *store_open(const StoreSettings *settings, Error *error) {
    if (!check_url(settings->url, error))
        return NULL;
    Store *store = memory_zeroed(sizeof *store);
    store->settings = *settings;
    /* What an earlier session left unconfirmed may look durable, so the first flush takes nothing on trust.
     */
    store->must_flush = !settings->read_only;
    if (!connect_store(store, error)) {
        store_close(store);
        return NULL;
    }
    return store;
}

void store_close(Store *store) {
    if (!store)
        return;
    PQfinish(store->connection);
    for (size_t i = 0; i < store->prepared_count; i++)
        free(store->prepared[i].sql);
    ARRAY_FREE(&store->pending);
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
