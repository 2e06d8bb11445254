#include "store/session/activity.h"

#include <inttypes.h>

#include "base/buffer.h"
#include "store/session/connection.h"

#define IS_AT_WORK "state = 'active' AND coalesce(wait_event_type, 'IO') IN ('IO', 'LWLock')"

bool activity_is_computing(const StoreSettings *settings, int64_t backend, Error *wait) {
    Buffer sql = {0};
    buffer_printf(
        &sql,
        "SELECT " IS_AT_WORK " OR wait_event = 'advisory' AND others.at_work, "
        "concat_ws(' ', wait_event_type, wait_event) || coalesce(', behind process ' || others.names, '') "
        "FROM pg_stat_activity ours, LATERAL (SELECT bool_or(" IS_AT_WORK ") AS at_work, "
        "string_agg(format('%%s (%%s)', pid, application_name), ' and ') AS names "
        "FROM pg_stat_activity WHERE pid = ANY (pg_blocking_pids(ours.pid))) others WHERE pid = %" PRId64,
        backend);
    PGresult *result = connection_query_once(settings, sql.data);
    bool is_seen = PQntuples(result) > 0;
    bool is_work = is_seen && PQgetvalue(result, 0, 0)[0] == 't';
    if (!is_seen)
        fail(wait, ERROR_UNAVAILABLE, "the database does not answer");
    else if (!is_work)
        fail(wait, ERROR_UNAVAILABLE, "the database session waits for: %s", PQgetvalue(result, 0, 1));
    PQclear(result);
    buffer_free(&sql);
    return is_work;
}
