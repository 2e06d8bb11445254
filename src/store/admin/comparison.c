#include "store/admin/comparison.h"

#include <inttypes.h>

#include "base/memory.h"
#include "store/session/rows.h"
#include "store/session/session.h"

/* Categories are compared by name, so that one lost record does not shift every key after it. */
static const struct {
    const char *table, *subject, *key;
} levels[] = {
    {"registry", "t.id, '', '', '', ''", "''"},
    {"category", "t.registry, t.id, t.source, '', ''", "key"},
    {"entry",
     "coalesce(c.registry, '?'), coalesce(c.id, '?'), coalesce(c.source, t.category_key::text), t.id, "
     "t.source",
     "category_key"},
};

/* Every version that had been written by `position`, as it stood then: one that a later command ended counts
 * as current. Versions that claim a position past the journal's end are kept as they are, and so stand out.
 */
static void add_versions(Buffer *sql, const char *schema, size_t level, int64_t position) {
    const char *table = levels[level].table;
    buffer_printf(sql, "(SELECT %s, t.since, ", levels[level].subject);
    buffer_printf(sql,
                  "CASE WHEN t.ended > %" PRId64 " AND t.ended <= head "
                  "THEN t.content - 'until' - 'deleted' ELSE t.content END - '%s' ",
                  position, levels[level].key);
    buffer_printf(sql, "FROM (SELECT x.*, NULL::bigint AS ended, to_jsonb(x) AS content FROM %s.%s x ",
                  schema, table);
    buffer_printf(sql,
                  "UNION ALL SELECT (kept).*, until, content "
                  "FROM (SELECT h.until, to_jsonb(h) AS content FROM %s.%s_history h) h, "
                  "jsonb_populate_record(NULL::%s.%s, h.content) kept) t ",
                  schema, table, schema, table);
    if (level == COUNT_OF(levels) - 1)
        buffer_printf(sql, "LEFT JOIN %s.category c ON c.key = t.category_key ", schema);
    buffer_printf(
        sql,
        ", (SELECT coalesce(max(position), 0) AS head FROM %s.journal_record) j WHERE t.since <= %" PRId64
        " OR t.since > head)",
        schema, position);
}

static bool open_comparison(Store *scratch, size_t level, int64_t position, Error *error) {
    if (!session_execute(scratch, "BEGIN; " RESTORE_DEFAULT_PLANNER, NULL, error))
        return false;
    Buffer sql = {0};
    buffer_add(&sql, "DECLARE discrepancies NO SCROLL CURSOR FOR SELECT "
                     "CASE WHEN live.content IS NULL THEN 'missing' "
                     "WHEN replayed.content IS NULL THEN 'unexpected' ELSE 'altered' END, ");
    buffer_add(&sql, SUBJECT_COLUMNS ", since, coalesce(replayed.content, live.content) ? 'until', ");
    buffer_add(&sql, "(SELECT string_agg(name, ', ' ORDER BY name) "
                     "FROM jsonb_object_keys(live.content || replayed.content) name "
                     "WHERE live.content -> name IS DISTINCT FROM replayed.content -> name) FROM ");
    add_versions(&sql, "cirbus", level, position);
    buffer_add(&sql, " live (" SUBJECT_COLUMNS ", since, content) FULL JOIN ");
    add_versions(&sql, session_schema(scratch), level, position);
    buffer_add(&sql,
               " replayed (" SUBJECT_COLUMNS ", since, content) USING (" SUBJECT_COLUMNS ", since) "
               "WHERE live.content IS DISTINCT FROM replayed.content ORDER BY " SUBJECT_COLUMNS ", since");
    bool opened = session_execute(scratch, sql.data, NULL, error);
    buffer_free(&sql);
    return opened;
}

static void report_rows(const PGresult *rows, DiscrepancyHandler *handler, void *argument) {
    for (int number = 0; number < PQntuples(rows); number++) {
        Arena arena = {0};
        Row row = {rows, number, 0};
        Discrepancy discrepancy = {.problem = row_text(&row)};
        discrepancy.subject = row_subject(&row, &arena);
        discrepancy.since = row_number(&row);
        discrepancy.is_history = row_number(&row) != 0;
        discrepancy.columns = row_text(&row);
        handler(argument, &discrepancy);
        arena_free(&arena);
    }
}

static bool fetch_and_report(Store *scratch, DiscrepancyHandler *handler, void *argument, Error *error) {
    for (;;) {
        PGresult *rows = session_query(scratch, "FETCH 1000 FROM discrepancies", &(Params){0}, error);
        if (!rows)
            return false;
        report_rows(rows, handler, argument);
        bool is_end = PQntuples(rows) == 0;
        PQclear(rows);
        if (is_end)
            return true;
    }
}

bool comparison_run(Store *scratch, int64_t position, DiscrepancyHandler *handler, void *argument,
                    Error *error) {
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        if (!open_comparison(scratch, level, position, error))
            return false;
        if (!fetch_and_report(scratch, handler, argument, error))
            return false;
        if (!session_execute(scratch, "COMMIT", NULL, error))
            return false;
    }
    return true;
}
