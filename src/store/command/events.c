#include "store/command/events.h"

#include <inttypes.h>

#include "store/session/details.h"
#include "store/session/session.h"

/* The advisory lock of the one session that publishes: "cirb", and 1. */
#define RELAY_LOCK "x'63697262'::integer, 1"

static bool execute_and_free(Store *store, Buffer *sql, Error *error) {
    bool done = session_execute(store, sql->data, NULL, error);
    buffer_free(sql);
    return done;
}

bool events_claim(Store *store, int64_t lease_ms, bool *claimed, Error *error) {
    int64_t got = 0;
    Buffer sql = {0};
    buffer_printf(&sql,
                  "SET idle_session_timeout = %" PRId64 "; SET idle_in_transaction_session_timeout = %" PRId64
                  "; SET tcp_user_timeout = %" PRId64,
                  lease_ms, lease_ms, lease_ms);
    *claimed = false;
    if (!execute_and_free(store, &sql, error))
        return false;
    bool asked =
        session_query_number(store, "SELECT pg_try_advisory_lock(" RELAY_LOCK ")", NULL, &got, error);
    *claimed = got != 0;
    return asked;
}

bool events_backlog(Store *store, int64_t *commands, Error *error) {
    return session_query_number(
        store, "SELECT greatest(least(durable_head(), journal_head()) - position, 0) FROM event_cursor", NULL,
        commands, error);
}

bool events_begin(EventRound *round, Store *store, int largest, Error *error) {
    *round = (EventRound){.store = store};
    if (!session_execute(store, "BEGIN", NULL, error))
        return false;
    Params params = {0};
    params_int32(&params, largest);
    bool begun = session_query_number(store, "SELECT open_events($1)", &params, &round->last_position, error);
    params_free(&params);
    return begun;
}

static void read_object(Row *row, Arena *arena, Change *change) {
    const Identifier *subject = &change->subject;
    const char *reference_uri = row_copy_text(row, arena);
    if (subject->id.text) {
        change->entry = details_read_entry_columns(arena, row, subject->id.text, subject->source.text);
        return;
    }
    const char *details = row_text(&(Row){row->result, row->row, PQnfields(row->result) - 1});
    if (subject->category.text) {
        change->category = ARENA_NEW(arena, Category);
        *change->category = (Category){
            .id = subject->category, .source = subject->category_source, .reference_uri.text = reference_uri};
        details_read_category(arena, details, change->category);
    } else {
        change->registry = ARENA_NEW(arena, Registry);
        change->registry->id = subject->registry;
        details_read_registry(arena, details, change->registry);
    }
}

static void read_event(Row *row, Arena *arena, Event *event) {
    Change *change = &event->change;
    event->cause = row_cause(row, arena);
    event->seed = row_uuid(row);
    for (int column = row->column; column < PQnfields(row->result); column++)
        event->size += (size_t)PQgetlength(row->result, row->row, column);
    change->subject = row_subject(row, arena);
    bool existed = row_number(row) != 0;
    const char *old_cirid = row_copy_text(row, arena);
    bool exists = row_number(row) != 0;
    bool omitted = row_number(row) != 0;
    read_object(row, arena, change);
    change_classify(change, existed, old_cirid, exists, change->entry ? change->entry->cirid.text : NULL);
    change->omitted.text = omitted ? "true" : NULL;
    if (omitted || !exists) {
        change->registry = NULL;
        change->category = NULL;
        change->entry = NULL;
    }
}

bool events_next(EventRound *round, Arena *arena, Event *event, Error *error) {
    enum { ROWS_A_FETCH = 500 };
    *event = (Event){0};
    if (!round->rows || round->next_row == ROWS_A_FETCH) {
        PQclear(round->rows);
        round->next_row = 0;
        const char *fetch = arena_printf(arena, "FETCH %d FROM events", ROWS_A_FETCH);
        round->rows = session_query(round->store, fetch, &(Params){0}, error);
        if (!round->rows)
            return false;
    }
    if (round->next_row < PQntuples(round->rows))
        read_event(&(Row){round->rows, round->next_row++, 0}, arena, event);
    return true;
}

bool events_end(EventRound *round, bool published, Error *error) {
    PQclear(round->rows);
    if (!published)
        return false;
    Buffer sql = {0};
    buffer_printf(&sql, "UPDATE event_cursor SET position = %" PRId64 "; COMMIT", round->last_position);
    return execute_and_free(round->store, &sql, error);
}
