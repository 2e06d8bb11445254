#include "store/scratch.h"

#include <inttypes.h>

#include "base/memory.h"
#include "store/history.h"
#include "store/migrate.h"
#include "store/session.h"

/* Each audit holds a lock on its schema's name for as long as it lives. */
#define NAME_LOCK(name) "x'63697261'::integer, hashtext(" name ")"

static const char remove_abandoned[] =
    "DO $$ DECLARE abandoned text; BEGIN FOR abandoned IN SELECT nspname FROM pg_namespace "
    "WHERE nspname ~ '^cirbus_audit_[0-9a-f]{8}$' AND pg_has_role(nspowner, 'USAGE') LOOP "
    "IF pg_try_advisory_xact_lock(" NAME_LOCK("abandoned") ") THEN "
                                                           "EXECUTE format('DROP SCHEMA IF EXISTS %I "
                                                           "CASCADE', abandoned); END IF; END LOOP; END $$";

/* So that an audit writes nothing to the WAL, the archive or the standbys. */
static const char stop_logging[] =
    "DO $$ DECLARE t regclass; BEGIN FOR t IN SELECT oid FROM pg_class "
    "WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' LOOP "
    "EXECUTE format('ALTER TABLE %s SET UNLOGGED', t); END LOOP; END $$";

Store *scratch_open(Arena *arena, StoreSettings settings, Error *error) {
    Uuid random = id_random();
    settings.schema = arena_printf(arena, "cirbus_audit_%.8s", id_format(&random).text);
    const char *lock = arena_printf(arena, "SELECT pg_advisory_lock(" NAME_LOCK("'%s'") ")", settings.schema);
    Store *scratch = store_open(&settings, error);
    int version;
    if (scratch && session_do(scratch, remove_abandoned, NULL, error) &&
        session_do(scratch, lock, NULL, error) && migrate_apply(scratch, &version, error) &&
        session_do(scratch, stop_logging, NULL, error))
        return scratch;
    scratch_close(scratch);
    return NULL;
}

void scratch_close(Store *scratch) {
    Error ignored;
    if (scratch)
        session_do(scratch,
                   arena_printf(&scratch->arena, "ROLLBACK; DROP SCHEMA IF EXISTS %s CASCADE",
                                session_schema(scratch)),
                   NULL, &ignored);
    store_close(scratch);
}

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
    buffer_printf(sql,
                  "(SELECT %s, t.since, CASE WHEN t.ended > %" PRId64
                  " AND t.ended <= head THEN t.content - 'until' - 'deleted' "
                  "ELSE t.content END - '%s' FROM (SELECT x.*, NULL::bigint AS ended, to_jsonb(x) AS content "
                  "FROM %s.%s x UNION ALL "
                  "SELECT (kept).*, until, content FROM (SELECT h.until, to_jsonb(h) AS content FROM "
                  "%s.%s_history h) h, "
                  "jsonb_populate_record(NULL::%s.%s, h.content) kept) t ",
                  levels[level].subject, position, levels[level].key, schema, table, schema, table, schema,
                  table);
    if (level == COUNT_OF(levels) - 1)
        buffer_printf(sql, "LEFT JOIN %s.category c ON c.key = t.category_key ", schema);
    buffer_printf(
        sql,
        ", (SELECT coalesce(max(position), 0) AS head FROM %s.journal_record) j WHERE t.since <= %" PRId64
        " OR t.since > head)",
        schema, position);
}

static bool open_comparison(Store *scratch, size_t level, int64_t position, Error *error) {
    Buffer sql = {0};
    buffer_add(&sql, "DECLARE discrepancies NO SCROLL CURSOR FOR SELECT "
                     "CASE WHEN live.content IS NULL THEN 'missing' WHEN due.content IS NULL THEN "
                     "'unexpected' ELSE 'altered' END, " SUBJECT_COLUMNS
                     ", since, coalesce(due.content, live.content) ? 'until', (SELECT string_agg(name, ', ' "
                     "ORDER BY name) FROM "
                     "jsonb_object_keys(live.content || due.content) name WHERE live.content -> name IS "
                     "DISTINCT FROM due.content -> name) FROM ");
    add_versions(&sql, "cirbus", level, position);
    buffer_add(&sql, " live (" SUBJECT_COLUMNS ", since, content) FULL JOIN ");
    add_versions(&sql, session_schema(scratch), level, position);
    buffer_add(&sql, " due (" SUBJECT_COLUMNS ", since, content) USING (" SUBJECT_COLUMNS ", since) "
                     "WHERE live.content IS DISTINCT FROM due.content ORDER BY " SUBJECT_COLUMNS ", since");
    bool opened = session_do(scratch, "BEGIN; " ORDINARY_PLANNING, NULL, error) &&
                  session_do(scratch, sql.data, NULL, error);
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

bool scratch_compare(Store *scratch, int64_t position, DiscrepancyHandler *handler, void *argument,
                     Error *error) {
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        if (!open_comparison(scratch, level, position, error))
            return false;
        for (int count = 1; count > 0;) {
            PGresult *rows = session_run(scratch, "FETCH 1000 FROM discrepancies", &(Params){0}, error);
            if (!rows)
                return false;
            report_rows(rows, handler, argument);
            count = PQntuples(rows);
            PQclear(rows);
        }
        if (!session_do(scratch, "COMMIT", NULL, error))
            return false;
    }
    return true;
}
