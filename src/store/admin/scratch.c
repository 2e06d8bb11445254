#include "store/admin/scratch.h"

#include "base/ids.h"
#include "store/admin/migrate.h"
#include "store/session/session.h"

/* Each audit holds a lock, of this class and on its schema's name, for as long as it lives. */
#define LOCK_CLASS "x'63697261'::integer"

static const char remove_abandoned[] =
    "DO $$ DECLARE abandoned text; BEGIN FOR abandoned IN SELECT nspname FROM pg_namespace "
    "WHERE nspname ~ '^cirbus_audit_[0-9a-f]{8}$' AND pg_has_role(nspowner, 'USAGE') LOOP "
    "IF pg_try_advisory_xact_lock(" LOCK_CLASS ", hashtext(abandoned)) THEN "
    "EXECUTE format('DROP SCHEMA IF EXISTS %I CASCADE', abandoned); END IF; END LOOP; END $$";

static bool create_scratch_schema(Store *scratch, Error *error) {
    if (!session_execute(scratch, remove_abandoned, NULL, error))
        return false;
    const char *lock = arena_printf(
        &scratch->arena, "SELECT pg_advisory_lock(" LOCK_CLASS ", hashtext('%s'))", session_schema(scratch));
    if (!session_execute(scratch, lock, NULL, error))
        return false;
    int version_before;
    return migrate_apply(scratch, &version_before, error);
}

Store *scratch_open(Arena *arena, StoreSettings settings, Error *error) {
    Uuid random = id_random();
    settings.scratch_schema = arena_printf(arena, "cirbus_audit_%.8s", id_format(&random).text);
    Store *scratch = store_open(&settings, error);
    if (scratch && create_scratch_schema(scratch, error))
        return scratch;
    scratch_close(scratch);
    return NULL;
}

void scratch_close(Store *scratch) {
    if (!scratch)
        return;
    Error ignored;
    const char *drop =
        arena_printf(&scratch->arena, "ROLLBACK; DROP SCHEMA IF EXISTS %s CASCADE", session_schema(scratch));
    session_execute(scratch, drop, NULL, &ignored);
    store_close(scratch);
}
