#include "store/admin/migrate.h"

#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "base/text.h"
#include "store/session/session.h"

#define MIGRATIONS "sql/migrations/"
#define FUNCTIONS "sql/functions/"

/* The advisory lock of the one session that migrates: "cirb", and 0. */
#define MIGRATION_LOCK "x'63697262'::integer, 0"

static const char bookkeeping[] = "CREATE TABLE IF NOT EXISTS migration (version integer PRIMARY KEY, "
                                  "applied timestamptz NOT NULL DEFAULT now());"
                                  "CREATE TABLE IF NOT EXISTS installed_functions (digest text NOT NULL)";

/* Drops the functions and types of any build, whatever their names, by asking the catalog. Those that an
 * index or a view depends on came from a migration, and stay. */
#define DROP_FUNCTIONS                                                                                       \
    "DO $$ DECLARE ours regnamespace := '%s'; statement text; BEGIN FOR statement IN "                       \
    "SELECT format('DROP FUNCTION %%s.%%I(%%s)', ours, p.proname, "                                          \
    "pg_get_function_identity_arguments(p.oid)) "                                                            \
    "FROM pg_proc p WHERE p.pronamespace = ours AND NOT EXISTS "                                             \
    "(SELECT FROM pg_depend d WHERE d.refclassid = 'pg_proc'::regclass AND d.refobjid = p.oid) "             \
    "UNION ALL SELECT format('DROP TYPE %%s.%%I', ours, c.relname) FROM pg_class c "                         \
    "WHERE c.relnamespace = ours AND c.relkind = 'c' "                                                       \
    "LOOP EXECUTE statement; END LOOP; END $$"

/* 0 for a file that is no migration. */
static int version_of(const EmbeddedFile *file) {
    if (!text_starts_with(file->path, MIGRATIONS))
        return 0;
    return (int)strtol(file->path + strlen(MIGRATIONS), NULL, 10);
}

int migrate_latest_version(void) {
    int latest = 0;
    for (const EmbeddedFile *file = embedded_files; file->path; file++)
        if (version_of(file) > latest)
            latest = version_of(file);
    return latest;
}

/* By the catalog's table and not its cache, which may still remember the absence of what another session has
 * just committed. */
static bool has_bookkeeping(Store *store, int64_t *present, Error *error) {
    Params params = {0};
    params_text(&params, session_schema(store));
    bool read =
        session_query_number(store,
                             "SELECT count(*) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace "
                             "WHERE n.nspname = $1::text AND c.relname = 'installed_functions'",
                             &params, present, error);
    params_free(&params);
    return read;
}

bool migrate_read_version(Store *store, int *version, Error *error) {
    int64_t present = 0;
    int64_t latest = 0;
    *version = 0;
    if (!has_bookkeeping(store, &present, error))
        return false;
    if (!present)
        return true;
    if (!session_query_number(store, "SELECT max(version) FROM migration", NULL, &latest, error))
        return false;
    *version = (int)latest;
    if (latest == 0)
        return fail_with(
            error,
            (ErrorParts){ERROR_REFUSED,
                         .hint = "restore a backup, or replay a journal export into a new database"},
            "cannot use database %s: its tables have been emptied, as a crash does to unlogged ones",
            store->address);
    return true;
}

static bool read_usable_version(Store *store, int *version, Error *error) {
    if (!migrate_read_version(store, version, error))
        return false;
    if (*version > migrate_latest_version())
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "upgrade cirbus"},
                         "cannot use database %s: its schema version %d is newer than this program's, %d",
                         store->address, *version, migrate_latest_version());
    return true;
}

bool migrate_require_current(Store *store, Error *error) {
    int version;
    if (!read_usable_version(store, &version, error))
        return false;
    if (version != migrate_latest_version())
        return fail_with(error, (ErrorParts){ERROR_REFUSED, .hint = "run \"cirbus migrate\""},
                         "database %s has schema version %d and this program needs %d", store->address,
                         version, migrate_latest_version());
    return true;
}

static void append_function_files(Buffer *script, bool of_types) {
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        if (!text_starts_with(file->path, FUNCTIONS))
            continue;
        bool has_types = text_equal(strrchr(file->path, '/'), "/types.sql");
        if (has_types == of_types)
            buffer_append(script, file->content, file->length);
    }
}

/* Signatures are checked as functions are created, so the types come first. Bodies are not, so the functions
 * may refer to each other in any order. */
static const char *functions_script(Arena *arena) {
    Buffer script = {0};
    buffer_add(&script, "SET LOCAL check_function_bodies = off;\n");
    append_function_files(&script, true);
    append_function_files(&script, false);
    return text_take_buffer(arena, &script);
}

typedef struct {
    Store *store;
    Arena arena;
    const char *functions;
    DigestText digest;
    int version;
    bool is_current;
} Upgrade;

/* Fills in `version` and `is_current`. */
static bool read_state(Upgrade *upgrade, Error *error) {
    upgrade->is_current = false;
    if (!read_usable_version(upgrade->store, &upgrade->version, error))
        return false;
    if (upgrade->version == 0)
        return true;
    int64_t same_functions = 0;
    const char *sql =
        arena_printf(&upgrade->arena, "SELECT count(*) FROM installed_functions WHERE digest = '%s'",
                     upgrade->digest.text);
    if (!session_query_number(upgrade->store, sql, NULL, &same_functions, error))
        return false;
    upgrade->is_current = upgrade->version == migrate_latest_version() && same_functions;
    return true;
}

/* A scratch schema's tables are unlogged from their first row, so that an audit sends nothing to the WAL, the
 * standbys or a publication's subscribers. */
static bool run_script(Upgrade *upgrade, const char *script, Error *error) {
    static const char logged[] = "CREATE TABLE ";
    Buffer sql = {0};
    const char *table = upgrade->store->settings.scratch_schema ? strstr(script, logged) : NULL;
    while (table) {
        buffer_printf(&sql, "%.*sCREATE UNLOGGED TABLE ", (int)(table - script), script);
        script = table + strlen(logged);
        table = strstr(script, logged);
    }
    buffer_add(&sql, script);
    return session_execute(upgrade->store, text_take_buffer(&upgrade->arena, &sql), NULL, error);
}

/* CREATE SCHEMA IF NOT EXISTS would need the right to create one even where an administrator has. */
static bool create_schema(Upgrade *upgrade, Error *error) {
    const char *schema = session_schema(upgrade->store);
    const char *sql =
        arena_printf(&upgrade->arena,
                     "DO $$ BEGIN IF to_regnamespace('%s') IS NULL THEN CREATE SCHEMA %s; END IF; END $$; %s",
                     schema, schema, bookkeeping);
    return run_script(upgrade, sql, error);
}

/* wait_for_journal is the old build's, so that name can never change. */
static bool drop_old_functions(Upgrade *upgrade, Error *error) {
    if (upgrade->version == 0)
        return true;
    const char *sql = arena_printf(&upgrade->arena, "SELECT wait_for_journal(); " DROP_FUNCTIONS,
                                   session_schema(upgrade->store));
    return session_execute(upgrade->store, sql, NULL, error);
}

static bool apply_migration(Upgrade *upgrade, const EmbeddedFile *file, Error *error) {
    if (!run_script(upgrade, file->content, error))
        return false;
    const char *note = arena_printf(&upgrade->arena, "INSERT INTO migration VALUES (%d)", version_of(file));
    return session_execute(upgrade->store, note, NULL, error);
}

static bool install_functions(Upgrade *upgrade, Error *error) {
    if (!session_execute(upgrade->store, upgrade->functions, NULL, error))
        return false;
    const char *note = arena_printf(
        &upgrade->arena, "DELETE FROM installed_functions; INSERT INTO installed_functions VALUES ('%s')",
        upgrade->digest.text);
    return session_execute(upgrade->store, note, NULL, error);
}

static bool apply_pending(Upgrade *upgrade, Error *error) {
    if (!create_schema(upgrade, error))
        return false;
    if (!drop_old_functions(upgrade, error))
        return false;
    for (const EmbeddedFile *file = embedded_files; file->path; file++)
        if (version_of(file) > upgrade->version && !apply_migration(upgrade, file, error))
            return error_add_context(error, "%s", file->path);
    return install_functions(upgrade, error);
}

/* The files name no schema, so the transaction itself says which: what they alter must not hang on the
 * session's state. */
static bool upgrade_in_transaction(Upgrade *upgrade, Error *error) {
    Store *store = upgrade->store;
    const char *begin = arena_printf(
        &upgrade->arena, "BEGIN; SET LOCAL search_path = %s; SET LOCAL synchronous_commit = local",
        session_schema(store));
    if (!session_execute(store, begin, NULL, error))
        return false;
    if (!read_state(upgrade, error))
        return false;
    if (!upgrade->is_current && !apply_pending(upgrade, error))
        return false;
    return session_execute(store, "COMMIT", NULL, error);
}

/* The lock is the session's, and taken first, so that the transaction starts after any rival's has ended. */
static bool upgrade_under_lock(Upgrade *upgrade, Error *error) {
    Store *store = upgrade->store;
    Error ignored;
    if (!session_execute(store, "SELECT pg_advisory_lock(" MIGRATION_LOCK ")", NULL, error))
        return false;
    bool upgraded = upgrade_in_transaction(upgrade, error);
    if (!upgraded) {
        session_execute(store, "ROLLBACK", NULL, &ignored);
        error_add_context(error, "could not migrate database %s", store->address);
    }
    session_execute(store, "SELECT pg_advisory_unlock(" MIGRATION_LOCK ")", NULL, &ignored);
    return upgraded;
}

bool migrate_apply(Store *store, int *version_before, Error *error) {
    Upgrade upgrade = {.store = store};
    upgrade.functions = functions_script(&upgrade.arena);
    Digest digest = digest_of(bytes_of(upgrade.functions));
    upgrade.digest = digest_format(&digest);
    bool current = read_state(&upgrade, error);
    if (current && !upgrade.is_current)
        current = upgrade_under_lock(&upgrade, error);
    *version_before = upgrade.version;
    arena_free(&upgrade.arena);
    return current;
}
