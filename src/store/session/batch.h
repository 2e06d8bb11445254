/* batch.h: many calls in one round trip, each command in a transaction of its own, and one flush for all.
 *
 * A batch has a single Sync, at its end. After an error the server skips everything up to that, so no call
 * can overtake one that failed. The next batch is sent only when this one's end has been read. */
#pragma once

#include <poll.h>

#include "registry/query.h"
#include "store/session/failure.h"
#include "store/session/params.h"
#include "store/session/store.h"

/* One statement and, once it has run, its result. It can be added to one batch after another. */
typedef struct Call {
    Arena *arena; /* takes the result */
    const char *sql;
    Params params;
    bool is_command;
    bool rolls_back;             /* a dry run */
    bool is_large;               /* its result may be as large as a reply can be, so it ends its batch */
    bool has_short_timeout;      /* a query that gets only a moment, and then fails with FAILURE_TIMEOUT */
    bool may_bundle;             /* a statement with the calls beside it, if theirs is the same */
    struct Call *next_in_bundle; /* the next that does */
    void (*decode)(struct Call *call, const struct pg_result *result);
    const Query *query;

    bool done; /* and committed; but not durable until its batch, or a later one, ends as BATCH_DURABLE */
    CallFailure failure;
    const char *failure_text;
    size_t result_size;
    Receipt receipt;
    Found found;
} Call;

/* Frees what is not in the arena. Takes NULL. */
void call_free(Call *call);

typedef enum {
    BATCH_RUNNING,
    BATCH_DURABLE, /* all that this connection has done or read so far is durable */
    BATCH_FAILED,  /* the calls before the one that failed are done; if none failed, the flush did */
    BATCH_LOST,    /* with the connection; whatever was not durable may or may not have happened */
} BatchState;

/* A batch may be empty, and then only flushes. Its calls must outlive it. */
void batch_begin(Store *store);
void batch_add(Store *store, Call *call);
void batch_send(Store *store);

/* Makes the batch fail here, as in an outage, if the database could not keep what it is given. */
void batch_add_durability_check(Store *store);

/* Waits until the server has been handed the whole batch, so that it works while the caller does. */
void batch_await_sent(Store *store);

/* Never waits. `error` is set for the last two states. */
BatchState batch_advance(Store *store, Error *error);
BatchState batch_finish(Store *store, Error *error);

/* What to wait for before the next batch_advance. */
struct pollfd batch_socket(Store *store);
