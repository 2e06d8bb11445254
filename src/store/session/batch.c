#include "store/session/batch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "store/session/bundle.h"
#include "store/session/session.h"

enum { LONGEST_PREPARED_SQL = 16384, BRIEF_MS = 250, MOST_PARAMS_BUNDLED = 32 };

/* What the server's next result answers. */
typedef struct {
    enum { STEP_PLAIN, STEP_PREPARE, STEP_CALL, STEP_BUNDLE, STEP_COMMIT } kind;
    Call *call;
    size_t prepared;
} Step;

void call_free(Call *call) {
    if (call)
        params_free(&call->params);
}

static void expect(Store *store, bool sent, Step step) {
    store->send_failed |= !sent;
    buffer_append(&store->steps, &step, sizeof step);
}

static size_t slot_of(const Store *store, const char *sql, bool is_bundle) {
    size_t slot = 0;
    while (slot < store->prepared_count &&
           (store->prepared[slot].is_bundle != is_bundle || strcmp(store->prepared[slot].sql, sql) != 0))
        slot++;
    return slot;
}

/* Prepares what it has not seen before, while there is room; the shapes of queries are without number. */
static void add_statement(Store *store, const char *sql, const Params *params, Step step) {
    bool is_bundle = step.kind == STEP_BUNDLE;
    size_t slot = slot_of(store, sql, is_bundle);
    Buffer bundle = {0};
    char name[24];
    snprintf(name, sizeof name, "s%zu", slot);
    if (is_bundle && slot == store->prepared_count)
        bundle_write_sql(step.call, &bundle);
    const char *sent = is_bundle ? bundle.data : sql;
    if (slot == store->prepared_count && slot < MAX_PREPARED && strlen(sql) <= LONGEST_PREPARED_SQL) {
        store->prepared[store->prepared_count++] = (Prepared){memory_require(strdup(sql)), is_bundle, false};
        expect(store, PQsendPrepare(store->connection, name, sent, 0, NULL),
               (Step){STEP_PREPARE, step.call, slot});
    }
    expect(store, params_send(params, store->connection, slot < store->prepared_count ? name : NULL, sent),
           step);
    buffer_free(&bundle);
}

static void add_plain(Store *store, const char *sql) {
    add_statement(store, sql, &(Params){0}, (Step){.kind = STEP_PLAIN});
}

/* Only queries have a time limit. The change is committed, so that no later rollback can undo it. */
static void set_timeout(Store *store, const Call *call) {
    int64_t timeout_ms = call->is_command ? 0 : store->settings.query_timeout_ms;
    timeout_ms = call->is_brief && timeout_ms > BRIEF_MS ? BRIEF_MS : timeout_ms;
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
    buffer_truncate(&store->steps, 0);
    store->steps_done = 0;
    store->failed = store->warned = false;
    store->send_failed = !PQenterPipelineMode(store->connection);
    if (aborted)
        expect(store, params_send(&(Params){0}, store->connection, NULL, "ROLLBACK"),
               (Step){.kind = STEP_PLAIN});
}

static void add_waiting(Store *store) {
    Call *first = store->waiting;
    Params params = {0};
    if (store->waiting_count > 1)
        bundle_write_params(first, &params);
    if (first)
        add_statement(store, first->sql, first->bundled ? &params : &first->params,
                      (Step){.kind = first->bundled ? STEP_BUNDLE : STEP_CALL, .call = first});
    params_free(&params);
    store->waiting = NULL;
    store->waiting_count = 0;
}

void batch_add(Store *store, Call *call) {
    call->done = false;
    call->failure = FAILURE_NONE;
    call->bundled = NULL;
    bool may_share = call->may_share && call->params.count <= MOST_PARAMS_BUNDLED;
    const Call *first = store->waiting;
    if (first && (!may_share || store->waiting_count == BUNDLE_SIZE || first->is_brief != call->is_brief ||
                  strcmp(first->sql, call->sql) != 0))
        add_waiting(store);
    set_timeout(store, call);
    if (may_share) {
        *(store->waiting_count++ ? &store->last_waiting->bundled : &store->waiting) = call;
        store->last_waiting = call;
        return;
    }
    if (call->is_command)
        add_plain(store, "BEGIN");
    add_statement(store, call->sql, &call->params, (Step){.kind = STEP_CALL, .call = call});
    if (call->is_command)
        add_statement(store, call->rolls_back ? "ROLLBACK" : "COMMIT", &(Params){0},
                      (Step){.kind = STEP_COMMIT, .call = call});
    store->must_flush |= call->is_command;
}

void batch_add_check(Store *store) {
    add_plain(store, "SELECT require_logged_tables()");
}

void batch_send(Store *store) {
    add_waiting(store);
    Params params = {0};
    params_text(&params, store->commit_level);
    params_flag(&params, &store->must_flush);
    add_statement(store, "SELECT make_durable($1, $2)", &params, (Step){.kind = STEP_PLAIN});
    params_free(&params);
    store->send_failed |= !PQpipelineSync(store->connection);
    store->heard_at = clock_millis();
}

static void take_failure(Store *store, Call *call, const PGresult *result) {
    Failure failure = failure_of(result, call && !call->is_command, &store->failure);
    store->failed = true;
    if (!call)
        return;
    call->failure = call->bundled && failure > FAILURE_UNEXPECTED ? FAILURE_SHARED : failure;
    call->complaint = arena_text(call->arena, error_text(&store->failure).text);
    for (; call; call = call->bundled)
        call->may_share = false;
}

static void take_result(Store *store, const PGresult *result) {
    static const Step at_sync = {.kind = STEP_PLAIN}; /* the commit that a Sync makes can fail too */
    bool expected = store->steps_done < store->steps.length / sizeof(Step);
    const Step *step = expected ? (Step *)store->steps.data + store->steps_done++ : &at_sync;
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
        store->failed = store->must_flush = true;
        fail(&store->failure, ERROR_UNAVAILABLE, "a commit was not confirmed by the standby");
    }
    if (!store->failed) {
        store->must_flush = false;
        return BATCH_DURABLE;
    }
    store->timeout_ms = -1;
    *error = store->failure;
    return BATCH_FAILED;
}

BatchState batch_advance(Store *store, Error *error) {
    bool connected = store->send_failed ? session_lost(store, error) : session_exchange(store, error);
    while (connected && !PQisBusy(store->connection)) {
        PGresult *result = PQgetResult(store->connection); /* NULL between statements */
        bool at_end = result && PQresultStatus(result) == PGRES_PIPELINE_SYNC;
        if (result && !at_end)
            take_result(store, result);
        PQclear(result);
        if (at_end)
            return end_batch(store, error);
        connected = PQstatus(store->connection) == CONNECTION_OK || session_lost(store, error);
    }
    return connected ? BATCH_RUNNING : BATCH_LOST;
}

void batch_push(Store *store) {
    Error ignored; /* batch_advance meets it again */
    struct pollfd socket;
    while ((socket = batch_socket(store)).events & POLLOUT && session_exchange(store, &ignored) &&
           PQflush(store->connection) > 0)
        poll(&socket, 1, 250);
}

BatchState batch_finish(Store *store, Error *error) {
    BatchState state;
    while ((state = batch_advance(store, error)) == BATCH_RUNNING)
        session_wait(store);
    return state;
}

struct pollfd batch_socket(Store *store) {
    return (struct pollfd){.fd = PQsocket(store->connection),
                           .events = PQflush(store->connection) > 0 ? POLLIN | POLLOUT : POLLIN};
}
