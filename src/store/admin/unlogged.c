#include "store/admin/unlogged.h"

#include "store/session/rows.h"
#include "store/session/session.h"

#define UNLOGGED_TABLES                                                                                      \
    "FROM pg_class WHERE relnamespace = to_regnamespace('cirbus') AND relkind = 'r' AND relpersistence = "   \
    "'u'"

bool unlogged_find(Store *store, Arena *arena, const char **names, Error *error) {
    PGresult *result = session_query(
        store, "SELECT string_agg(relname, ', ' ORDER BY relname) " UNLOGGED_TABLES, &(Params){0}, error);
    *names = result ? row_copy_text(&(Row){result, 0, 0}, arena) : NULL;
    PQclear(result);
    return result != NULL;
}

bool unlogged_repair(Store *store, Arena *arena, const char **names, Error *error) {
    static const char repair[] = "SET LOCAL synchronous_commit = local; DO $$ DECLARE name text; BEGIN "
                                 "PERFORM cirbus.wait_for_journal(); "
                                 "FOR name IN SELECT relname " UNLOGGED_TABLES " LOOP "
                                 "EXECUTE format('ALTER TABLE cirbus.%I SET LOGGED', name); END LOOP; END $$";
    if (!unlogged_find(store, arena, names, error))
        return false;
    if (!*names)
        return true;
    return session_execute(store, repair, NULL, error);
}
