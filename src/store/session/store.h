/* store.h: a connection to the registry's database. One thread owns each. */
#pragma once

#include "base/error.h"
#include "store/session/settings.h"

/* Blocks for up to a few seconds for each address. The settings' strings must outlive the Store. */
Store *store_open(const StoreSettings *settings, Error *error);
void store_close(Store *store);

/* Database, host and port, for messages. Never a password. */
const char *store_address(const Store *store);

/* The server's process. */
int64_t store_backend(const Store *store);

/* Called now and then while a blocking statement runs. */
void store_on_wait(Store *store, void (*callback)(void *), void *argument);

/* Asks the server to give up the statement that is running. */
void store_cancel(Store *store);

/* For a connection with no statement running: false if the server has closed it. */
bool store_is_alive(Store *store, Error *error);
