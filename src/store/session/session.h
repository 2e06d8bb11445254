/* session.h: the inside of a Store, and running one statement on it. Private to store/. */
#pragma once

#include <libpq-fe.h>

#include "base/arena.h"
#include "base/array.h"
#include "store/session/call.h"
#include "store/session/settings.h"

enum { MAX_PREPARED = 64 };

/* Undoes, for one transaction, the planner settings that suit only our prepared statements. */
#define RESTORE_DEFAULT_PLANNER                                                                              \
    "SET LOCAL enable_seqscan = on; SET LOCAL enable_sort = on; SET LOCAL enable_hashjoin = on; SET LOCAL "  \
    "enable_mergejoin = on"

typedef struct {
    char *sql;
    bool is_bundle; /* of calls with that SQL */
    bool confirmed; /* a prepare that was skipped after an error never happened */
} PreparedStatement;

/* A statement of the running batch, whose result has still to be read. */
typedef struct {
    enum { STEP_PLAIN, STEP_PREPARE, STEP_CALL, STEP_BUNDLE, STEP_COMMIT } kind;
    Call *call;
    size_t prepared; /* the slot, for STEP_PREPARE */
} PendingResult;

struct Store {
    StoreSettings settings;
    PGconn *connection;
    Arena arena;
    const char *address;
    const char *commit_level; /* the synchronous_commit that the operator wants for what must be durable */
    int64_t backend;          /* the server's process, which a pooler's PQbackendPID is not */
    int64_t heard_at;
    void (*on_wait)(void *);
    void *wait_argument;
    bool warned; /* the server warned that a wait for the standby was cancelled */

    /* batch.c's */
    PreparedStatement prepared[MAX_PREPARED];
    size_t prepared_count;
    Call *waiting, *last_waiting; /* the bundle that is being filled */
    int waiting_count;
    ARRAY_OF(PendingResult) pending;
    size_t results_read;
    int64_t timeout_ms; /* of its statements; 0 for none, and -1 if that is not known */
    bool must_flush, failed, send_failed;
    Error failure;
};

const char *session_schema(const Store *store);

/* Fills `error` from the connection's last complaint, and returns false. */
bool session_fail_as_lost(const Store *store, Error *error);

/* Sends and reads what the socket allows without blocking. False if the connection is lost, or has been
 * silent for too long while the server is not working for it. */
bool session_poll(Store *store, Error *error);

/* Waits a moment for the socket. */
void session_wait(Store *store);

/* Runs a statement, or with no `params` several, to the end. The caller clears the last one's result. */
PGresult *session_query(Store *store, const char *sql, const Params *params, Error *error);
bool session_execute(Store *store, const char *sql, const Params *params, Error *error);

/* The two halves of session_query, so that the caller can work while the server does. */
bool session_send(Store *store, const char *sql, const Params *params, Error *error);
PGresult *session_await_result(Store *store, Error *error);

/* Runs a statement that returns one number. NULL counts as 0. */
bool session_query_number(Store *store, const char *sql, const Params *params, int64_t *number, Error *error);
