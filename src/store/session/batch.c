#include "store/session/batch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "store/session/bundle.h"
#include "store/session/session.h"

enum {
    LONGEST_PREPARED_SQL = 16384,
    SHORT_TIMEOUT_MS = 250,
    MOST_PARAMS_BUNDLED = 32,
    SEND_WAIT_MS = 250,
    TIMEOUT_UNKNOWN = -1,
};

static void expect(Store *store, bool sent, PendingResult step) {
    if (!sent)
        store->send_failed = true;
    ARRAY_ADD(&store->pending, step);
}

static size_t slot_of(const Store *store, const char *sql, bool is_bundle) {
    size_t slot = 0;
    while (slot < store->prepared_count &&
           (store->prepared[slot].is_bundle != is_bundle || strcmp(store->prepared[slot].sql, sql) != 0))
        slot++;
    return slot;
}

/* Prepares what it has not seen before, while there is room; the shapes of queries are without number. */
static void add_statement(Store *store, const char *sql, const Params *params, PendingResult step) {
    bool is_bundle = step.kind == STEP_BUNDLE;
    size_t slot = slot_of(store, sql, is_bundle);
    Buffer bundle = {0};
    char name[24];
    snprintf(name, sizeof name, "s%zu", slot);
    if (is_bundle && slot == store->prepared_count)
        bundle_write_sql(step.call, &bundle);
    const char *sent = is_bundle ? bundle.data : sql;
    if (slot == store->prepared_count && slot < MAX_PREPARED && strlen(sql) <= LONGEST_PREPARED_SQL) {
        store->prepared[store->prepared_count++] =
            (PreparedStatement){memory_require(strdup(sql)), is_bundle, false};
        expect(store, PQsendPrepare(store->connection, name, sent, 0, NULL),
               (PendingResult){STEP_PREPARE, step.call, slot});
    }
    bool is_prepared = slot < store->prepared_count;
    expect(store, params_send(params, store->connection, is_prepared ? name : NULL, sent), step);
    buffer_free(&bundle);
}

static void add_plain(Store *store, const char *sql) {
    add_statement(store, sql, &(Params){0}, (PendingResult){.kind = STEP_PLAIN});
}

/* Only queries have a time limit. The change is committed, so that no later rollback can undo it. */
static void set_timeout(Store *store, const Call *call) {
    int64_t timeout_ms = call->is_command ? 0 : store->settings.query_timeout_ms;
    if (call->has_short_timeout && timeout_ms > SHORT_TIMEOUT_MS)
        timeout_ms = SHORT_TIMEOUT_MS;
    if (store->timeout_ms == timeout_ms)
        return;
    char sql[64];
    snprintf(sql, sizeof sql, "SET statement_timeout = %" PRId64, timeout_ms);
    add_plain(store, "BEGIN");
    add_plain(store, sql);
    add_plain(store, "COMMIT");
    store->timeout_ms = timeout_ms;
}

void batch_begin(Store *store) {
    bool aborted = PQtransactionStatus(store->connection) == PQTRANS_INERROR;
    store->pending.count = 0;
    store->results_read = 0;
    store->failed = false;
    store->warned = false;
    store->send_failed = !PQenterPipelineMode(store->connection);
    if (aborted)
        expect(store, params_send(&(Params){0}, store->connection, NULL, "ROLLBACK"),
               (PendingResult){.kind = STEP_PLAIN});
}

static void add_waiting(Store *store) {
    Call *first = store->waiting;
    if (store->waiting_count > 1) {
        Params params = {0};
        bundle_write_params(first, &params);
        add_statement(store, first->sql, &params, (PendingResult){.kind = STEP_BUNDLE, .call = first});
        params_free(&params);
    } else if (first) {
        add_statement(store, first->sql, &first->params, (PendingResult){.kind = STEP_CALL, .call = first});
    }
    store->waiting = NULL;
    store->waiting_count = 0;
}

static bool fits_waiting_bundle(const Store *store, const Call *call) {
    const Call *first = store->waiting;
    return store->waiting_count < BUNDLE_SIZE && first->has_short_timeout == call->has_short_timeout &&
           strcmp(first->sql, call->sql) == 0;
}

static void join_waiting_bundle(Store *store, Call *call) {
    if (store->waiting)
        store->last_waiting->next_in_bundle = call;
    else
        store->waiting = call;
    store->last_waiting = call;
    store->waiting_count++;
}

static void add_command(Store *store, Call *call) {
    add_plain(store, "BEGIN");
    add_statement(store, call->sql, &call->params, (PendingResult){.kind = STEP_CALL, .call = call});
    add_statement(store, call->rolls_back ? "ROLLBACK" : "COMMIT", &(Params){0},
                  (PendingResult){.kind = STEP_COMMIT, .call = call});
    store->must_flush = true;
}

void batch_add(Store *store, Call *call) {
    call->done = false;
    call->failure = FAILURE_NONE;
    call->next_in_bundle = NULL;
    bool may_bundle = call->may_bundle && call->params.count <= MOST_PARAMS_BUNDLED;
    if (store->waiting && !(may_bundle && fits_waiting_bundle(store, call)))
        add_waiting(store);
    set_timeout(store, call);
    if (may_bundle)
        join_waiting_bundle(store, call);
    else if (call->is_command)
        add_command(store, call);
    else
        add_statement(store, call->sql, &call->params, (PendingResult){.kind = STEP_CALL, .call = call});
}

void batch_add_durability_check(Store *store) {
    add_plain(store, "SELECT require_logged_tables()");
}

void batch_send(Store *store) {
    add_waiting(store);
    Params params = {0};
    params_text(&params, store->commit_level);
    params_bool(&params, &store->must_flush);
    add_statement(store, "SELECT make_durable($1, $2)", &params, (PendingResult){.kind = STEP_PLAIN});
    params_free(&params);
    if (!PQpipelineSync(store->connection))
        store->send_failed = true;
    store->heard_at = clock_millis();
}

static void take_failure(Store *store, Call *call, const PGresult *result) {
    CallFailure failure = failure_classify(result, call && !call->is_command, &store->failure);
    store->failed = true;
    if (!call)
        return;
    call->failure = failure;
    if (call->next_in_bundle && failure_is_requests_own(failure))
        call->failure = FAILURE_IN_BUNDLE;
    call->failure_text = arena_text(call->arena, error_text(&store->failure).text);
    for (; call; call = call->next_in_bundle)
        call->may_bundle = false;
}

static void take_result(Store *store, const PGresult *result) {
    static const PendingResult at_sync = {.kind = STEP_PLAIN}; /* the commit that a Sync makes can fail too */
    const PendingResult *step = &at_sync;
    if (store->results_read < store->pending.count)
        step = &store->pending.items[store->results_read++];
    if (store->failed)
        return;
    if (PQresultStatus(result) == PGRES_FATAL_ERROR) {
        take_failure(store, step->call, result);
    } else if (step->kind == STEP_PREPARE) {
        store->prepared[step->prepared].confirmed = true;
    } else if (step->kind == STEP_CALL) {
        step->call->decode(step->call, result);
        step->call->result_size = PQresultMemorySize(result);
        step->call->done = !step->call->is_command;
    } else if (step->kind == STEP_BUNDLE) {
        bundle_decode(step->call, result);
    } else if (step->kind == STEP_COMMIT) {
        step->call->done = true;
    }
}

static BatchState end_batch(Store *store, Error *error) {
    PQexitPipelineMode(store->connection);
    while (store->prepared_count > 0 && !store->prepared[store->prepared_count - 1].confirmed)
        free(store->prepared[--store->prepared_count].sql);
    /* A commit whose wait for the standby was cancelled succeeds, with a warning. */
    if (!store->failed && store->warned) {
        store->failed = true;
        store->must_flush = true;
        fail(&store->failure, ERROR_UNAVAILABLE, "a commit was not confirmed by the standby");
    }
    if (!store->failed) {
        store->must_flush = false;
        return BATCH_DURABLE;
    }
    store->timeout_ms = TIMEOUT_UNKNOWN;
    *error = store->failure;
    return BATCH_FAILED;
}

static BatchState lose_batch(const Store *store, Error *error) {
    session_fail_as_lost(store, error);
    return BATCH_LOST;
}

BatchState batch_advance(Store *store, Error *error) {
    if (store->send_failed)
        return lose_batch(store, error);
    if (!session_poll(store, error))
        return BATCH_LOST;
    while (!PQisBusy(store->connection)) {
        PGresult *result = PQgetResult(store->connection); /* NULL between statements */
        bool at_end = result && PQresultStatus(result) == PGRES_PIPELINE_SYNC;
        if (result && !at_end)
            take_result(store, result);
        PQclear(result);
        if (at_end)
            return end_batch(store, error);
        if (PQstatus(store->connection) != CONNECTION_OK)
            return lose_batch(store, error);
    }
    return BATCH_RUNNING;
}

void batch_await_sent(Store *store) {
    Error ignored; /* batch_advance meets it again */
    for (;;) {
        struct pollfd socket = batch_socket(store);
        if (!(socket.events & POLLOUT) || !session_poll(store, &ignored))
            return;
        if (PQflush(store->connection) <= 0)
            return;
        poll(&socket, 1, SEND_WAIT_MS);
    }
}

BatchState batch_finish(Store *store, Error *error) {
    for (;;) {
        BatchState state = batch_advance(store, error);
        if (state != BATCH_RUNNING)
            return state;
        session_wait(store);
    }
}

struct pollfd batch_socket(Store *store) {
    return (struct pollfd){.fd = PQsocket(store->connection),
                           .events = PQflush(store->connection) > 0 ? POLLIN | POLLOUT : POLLIN};
}
