#include "store/index/index.h"

#include "store/index/segment.h"
#include "store/session/details.h"
#include "store/session/session.h"

enum { SEGMENTS_A_POSITION = 65536 }; /* as segments_per_position() in SQL */

/* A few megabytes, and some 30 if every entry is as large as one with terms can be. */
#define FETCH_ENTRIES "FETCH 400 FROM unindexed"

typedef struct {
    Store *store;
    int64_t after, up_to;
    int32_t segment_count, entry_count;
    Segment segment;
} SpanBuilder;

static void add_row(SpanBuilder *span, Row row) {
    Arena arena = {0};
    SegmentKey key = {.category_key = (int32_t)row_number(&row)};
    key.id = row_text(&row);
    key.source = row_text(&row);
    key.since = row_number(&row);
    IndexedEntry entry = {.source = key.source, .id = row_text(&row)};
    entry.name = row_text(&row);
    entry.descriptions = row_text(&row);
    entry.has_large_properties = row_number(&row) != 0;
    entry.properties = details_read_properties(&arena, row_text(&row));
    segment_add(&span->segment, key, &entry);
    span->entry_count++;
    arena_free(&arena);
}

static bool execute_and_free(Store *store, const char *sql, Params *params, Error *error) {
    bool done = session_execute(store, sql, params, error);
    params_free(params);
    return done;
}

static bool write_segment(SpanBuilder *span, Error *error) {
    if (span->segment.entry_count == 0)
        return true;
    Params params = {0};
    segment_write(&span->segment, span->after * SEGMENTS_A_POSITION + span->segment_count, &params);
    span->segment_count++;
    return execute_and_free(span->store,
                            "WITH keys AS (INSERT INTO index_key SELECT * FROM unnest($1::index_key[])) "
                            "INSERT INTO index_term SELECT * FROM unnest($2::index_term[])",
                            &params, error);
}

/* The server reads the next rows while these are taken in, so a segment that fills is written between two
 * fetches. */
static PGresult *add_and_fetch(SpanBuilder *span, const PGresult *rows, Error *error) {
    if (!session_send(span->store, FETCH_ENTRIES, &(Params){0}, error))
        return NULL;
    int number = 0;
    for (; number < PQntuples(rows) && !segment_is_full(&span->segment); number++)
        add_row(span, (Row){rows, number, 0});
    PGresult *next = session_await_result(span->store, error);
    if (!next)
        return NULL;
    for (; number < PQntuples(rows); number++) {
        if (segment_is_full(&span->segment) && !write_segment(span, error)) {
            PQclear(next);
            return NULL;
        }
        add_row(span, (Row){rows, number, 0});
    }
    return next;
}

static bool add_entries(SpanBuilder *span, Error *error) {
    PGresult *rows = session_query(span->store, FETCH_ENTRIES, &(Params){0}, error);
    while (PQntuples(rows) > 0) {
        PGresult *next = add_and_fetch(span, rows, error);
        PQclear(rows);
        rows = next;
    }
    if (!rows)
        return false;
    PQclear(rows);
    return write_segment(span, error);
}

static Params bounds_of(const SpanBuilder *span) {
    Params params = {0};
    params_int64(&params, span->after);
    params_int64(&params, span->up_to);
    return params;
}

static bool build_span(SpanBuilder *span, Error *error) {
    Params params = bounds_of(span);
    if (!execute_and_free(span->store,
                          "DECLARE unindexed NO SCROLL CURSOR FOR SELECT * FROM entries_to_index($1, $2)",
                          &params, error))
        return false;
    if (!add_entries(span, error))
        return false;
    params = bounds_of(span);
    params_int32(&params, span->segment_count);
    params_int32(&params, span->entry_count);
    return execute_and_free(span->store, "SELECT end_span($1, $2, $3, $4)", &params, error);
}

static bool advance_terms(Store *store, bool *has_worked, Error *error) {
    PGresult *chosen = session_query(store, "SELECT * FROM begin_span()", &(Params){0}, error);
    if (!chosen)
        return false;
    *has_worked = !PQgetisnull(chosen, 0, 0);
    SpanBuilder span = {store, .after = row_number(&(Row){chosen, 0, 0}),
                        .up_to = row_number(&(Row){chosen, 0, 1})};
    PQclear(chosen);
    if (!*has_worked)
        return true;
    bool built = build_span(&span, error);
    segment_free(&span.segment);
    return built;
}

/* The source sets wait until the terms lag by no more than 1,000 changes. */
static bool advance_terms_and_source_sets(Store *store, bool *has_worked, Error *error) {
    static const char sql[] =
        "SELECT advance_source_sets() FROM index_cursor WHERE has_few_changes(terms, journal_head(), 1000)";
    if (!advance_terms(store, has_worked, error))
        return false;
    int64_t moved = 0;
    if (!session_query_number(store, sql, NULL, &moved, error))
        return false;
    if (moved)
        *has_worked = true;
    return true;
}

/* A processor that is frozen in the middle of a round is disconnected, so that another can take over. */
bool index_advance(Store *store, bool *has_worked, Error *error) {
    int64_t has_lock = 0;
    *has_worked = false;
    if (!session_execute(store, "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '1min'", NULL, error))
        return false;
    if (!session_query_number(store, "SELECT pg_try_advisory_xact_lock(index_lock())", NULL, &has_lock,
                              error))
        return false;
    if (has_lock && !advance_terms_and_source_sets(store, has_worked, error))
        return false;
    return session_execute(store, "COMMIT", NULL, error);
}

bool index_backlog(Store *store, int64_t *commands, Error *error) {
    return session_query_number(store, "SELECT index_backlog()", NULL, commands, error);
}

bool index_clear(Store *store, Error *error) {
    return session_execute(store, "SET LOCAL synchronous_commit = local; SELECT empty_index()", NULL, error);
}
