/* migrate.h: bringing a database's schema to this program's version. */
#pragma once

#include "store/session/store.h"

/* The number of the last migration in this program. */
int migrate_latest_version(void);

/* The database's version: 0 if it has no schema of ours. */
bool migrate_read_version(Store *store, int *version, Error *error);

/* Applies what is pending and installs this build's functions, all in one transaction and under a lock.
 * Refuses a database that is newer than the program. */
bool migrate_apply(Store *store, int *version_before, Error *error);

/* For those who only read: succeeds if the database is at this program's version. */
bool migrate_require_current(Store *store, Error *error);
