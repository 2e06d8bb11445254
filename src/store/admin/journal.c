#include "store/admin/journal.h"

#include "store/query/sql.h"
#include "store/session/batch.h"
#include "store/session/rows.h"
#include "store/session/session.h"

/* A page ends at whichever of these comes first. */
enum { RECORDS_A_PAGE = 1000, BYTES_A_PAGE = 4000000 };

static PGresult *read_page(Store *store, const JournalFilter *filter, int most, Error *error) {
    Arena arena = {0};
    Call call = {.arena = &arena};
    Sql sql = sql_start(&call);
    const char *order = filter->newest_first ? "DESC" : "ASC";
    const char *body = filter->without_bodies ? "''::bytea" : "body";
    sql_add(&sql,
            "SELECT position, at, queue, amqp_user, sender, bod_id, bod, digest, seed, rules, outcome, "
            "result, hash, body FROM ("
            "SELECT *, sum(length(body) + length(result)) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 1 "
            "PRECEDING) AS before FROM ("
            "SELECT position, at, queue, amqp_user, sender, bod_id, bod, digest, seed, rules, outcome, "
            "result::text, hash, %s AS body "
            "FROM journal_record WHERE position >= %s",
            body, sql_first_position(&sql, filter->since));
    sql_add(&sql, " AND position <= %s", sql_last_position(&sql, filter->until));
    sql_add_equal_if_given(&sql, "sender", filter->sender);
    sql_add_equal_if_given(&sql, "amqp_user", filter->user);
    sql_add_equal_if_given(&sql, "bod_id", filter->bod_id);
    sql_add_equal_if_given(&sql, "bod", filter->bod);
    sql_add_equal_if_given(&sql, "outcome", filter->outcome);
    sql_add_equal_if_given(&sql, "queue", filter->queue);
    sql_add(&sql, " ORDER BY position %s LIMIT %d) page) sized WHERE coalesce(before, 0) < %d", order, most,
            BYTES_A_PAGE);
    sql_finish(&sql, &call);
    PGresult *page = session_query(store, call.sql, &call.params, error);
    call_free(&call);
    arena_free(&arena);
    return page;
}

static JournalRecord read_record(Row *row) {
    JournalRecord record = {.position = row_number(row)};
    record.time = row_time(row);
    record.queue = row_text(row);
    record.user = row_text(row);
    record.sender = row_text(row);
    record.bod_id = row_text(row);
    record.bod = row_text(row);
    record.digest = row_digest(row);
    record.seed = row_uuid(row);
    record.rules = row_text(row);
    record.outcome = row_text(row);
    record.result = row_text(row);
    record.hash = row_digest(row);
    record.body = row_bytes(row);
    return record;
}

bool journal_next(JournalCursor *cursor, const JournalRecord **record, Error *error) {
    *record = NULL;
    if (cursor->next_row == PQntuples(cursor->page)) {
        if (cursor->next_row > 0 && cursor->filter.newest_first)
            cursor->filter.until = (AsOf){AS_OF_POSITION, cursor->record.position - 1};
        else if (cursor->next_row > 0)
            cursor->filter.since = (AsOf){AS_OF_POSITION, cursor->record.position + 1};
        journal_close(cursor);
        cursor->page = read_page(cursor->store, &cursor->filter, RECORDS_A_PAGE, error);
        if (!cursor->page)
            return false;
    }
    if (cursor->next_row < PQntuples(cursor->page)) {
        cursor->record = read_record(&(Row){cursor->page, cursor->next_row++, 0});
        *record = &cursor->record;
    }
    return true;
}

void journal_close(JournalCursor *cursor) {
    PQclear(cursor->page);
    cursor->page = NULL;
    cursor->next_row = 0;
}

bool journal_read_last(Store *store, AsOf until, ChainLink *last, Error *error) {
    PGresult *page = read_page(
        store, &(JournalFilter){.until = until, .newest_first = true, .without_bodies = true}, 1, error);
    JournalRecord record = PQntuples(page) > 0 ? read_record(&(Row){page, 0, 0}) : (JournalRecord){0};
    *last = (ChainLink){record.position, record.hash};
    PQclear(page);
    return page != NULL;
}

bool journal_read_last_durable(Store *store, AsOf until, ChainLink *last, Error *error) {
    if (!journal_read_last(store, until, last, error))
        return false;
    batch_begin(store);
    batch_send(store);
    return batch_finish(store, error) == BATCH_DURABLE;
}

bool journal_live_head(Store *store, int64_t *position, Error *error) {
    return session_query_number(store, "SELECT max(position) FROM cirbus.journal_record", NULL, position,
                                error);
}

bool journal_flushed(Store *store, int64_t *position, Error *error) {
    return session_query_number(store, "SELECT max(position) FROM flush_mark", NULL, position, error);
}

bool journal_has_registries(Store *store, bool *has_some, Error *error) {
    int64_t count = 0;
    bool read = session_query_number(store, "SELECT count(*) FROM registry", NULL, &count, error);
    *has_some = count > 0;
    return read;
}

bool journal_skip_events(Store *store, Error *error) {
    return session_execute(
        store,
        "SET LOCAL synchronous_commit = local; UPDATE cirbus.event_cursor SET position = journal_head()",
        NULL, error);
}
