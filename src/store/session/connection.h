/* connection.h: a bare libpq connection, with none of a Store's session settings. Private to store/. */
#pragma once

#include <libpq-fe.h>

#include "base/error.h"
#include "store/session/settings.h"

/* Never NULL, but PQstatus may say that it failed. */
PGconn *connection_open(const StoreSettings *settings);

/* False if the connection is lost, or has no answer by the deadline, which is by clock_millis. */
bool connection_await_answer(PGconn *connection, int64_t deadline);

/* Runs a query on a connection of its own, for a few seconds at most. The result is text, or NULL. */
PGresult *connection_query_once(const StoreSettings *settings, const char *sql);

/* Fills `error` from libpq's last message about the connection, and returns false. */
bool connection_fail(const PGconn *connection, const char *context, Error *error);
