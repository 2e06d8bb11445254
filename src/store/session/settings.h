/* settings.h: how to reach the registry's database. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *url;
    const char *password;       /* or NULL, to leave it to the URL and libpq's own sources */
    const char *scratch_schema; /* of an audit, in place of "cirbus" */
    const char *purpose;        /* shown in pg_stat_activity */
    bool read_only;             /* so a standby will do */
    int64_t silence_ms; /* after this long with no answer, ask the server whether it is still at work */
    int64_t query_timeout_ms;
} StoreSettings;

/* An open connection with those settings. store.h has its functions, and session.h its members. */
typedef struct Store Store;
