#include "store/admin/statistics.h"

#include <inttypes.h>

#include "store/session/rows.h"
#include "store/session/session.h"

bool database_has_fsync(Store *store, bool *has_fsync, Error *error) {
    int64_t is_on = 0;
    bool read = session_query_number(store, "SELECT current_setting('fsync')::boolean", NULL, &is_on, error);
    *has_fsync = is_on != 0;
    return read;
}

bool database_count_sources(Store *store, Arena *arena, SourceCount **counts, Error *error) {
    static const char sql[] =
        "SELECT c.registry, e.source, count(*), count(shared.cirid) "
        "FROM entry e JOIN category c ON c.key = e.category_key "
        "LEFT JOIN (SELECT cirid FROM entry GROUP BY 1 HAVING count(*) > 1) shared ON shared.cirid = e.cirid "
        "GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2";
    *counts = NULL;
    if (!session_execute(store, "BEGIN; " RESTORE_DEFAULT_PLANNER, NULL, error))
        return false;
    PGresult *result = session_query(store, sql, &(Params){0}, error);
    if (!result)
        return false;
    for (int number = 0; number < PQntuples(result); number++) {
        Row row = {result, number, 0};
        *counts = ARENA_NEW(arena, SourceCount);
        (*counts)->registry = row_copy_text(&row, arena);
        (*counts)->source = row_copy_text(&row, arena);
        (*counts)->entries = row_number(&row);
        (*counts)->linked = row_number(&row);
        counts = &(*counts)->next;
    }
    PQclear(result);
    return session_execute(store, "COMMIT", NULL, error);
}

bool database_list_stale_repeats(Store *store, Arena *arena, StaleRepeats **senders, Error *error) {
    static const char sql[] = "SELECT amqp_user, sender, count, position, latest FROM stale_repeat "
                              "WHERE latest > now() - interval '1 day' ORDER BY latest DESC LIMIT 20";
    *senders = NULL;
    PGresult *result = session_query(store, sql, &(Params){0}, error);
    for (int number = 0; number < PQntuples(result); number++) {
        Row row = {result, number, 0};
        *senders = ARENA_NEW(arena, StaleRepeats);
        (*senders)->user = row_copy_text(&row, arena);
        (*senders)->sender = row_copy_text(&row, arena);
        (*senders)->count = row_number(&row);
        (*senders)->position = row_number(&row);
        (*senders)->latest = row_time(&row);
        senders = &(*senders)->next;
    }
    PQclear(result);
    return result != NULL;
}

bool database_limit_lock_waits(Store *store, int64_t lock_ms, Error *error) {
    return session_execute(store, arena_printf(&store->arena, "SET lock_timeout = %" PRId64, lock_ms), NULL,
                           error);
}
