#include "store/admin/migrate.h"

#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "base/text.h"
#include "store/session/session.h"

#define MIGRATIONS "sql/migrations/"
#define FUNCTIONS "sql/functions/"

static const char bookkeeping[] = "CREATE TABLE IF NOT EXISTS migration (version integer PRIMARY KEY, "
                                  "applied timestamptz NOT NULL DEFAULT now());"
                                  "CREATE TABLE IF NOT EXISTS installed_functions (digest text NOT NULL)";

/* Those that an index or a view depends on came from a migration, and stay. */
#define DROP_FUNCTIONS                                                                                       \
    "DO $$ DECLARE ours regnamespace := '%s'; statement text; BEGIN FOR statement IN "                       \
    "SELECT format('DROP FUNCTION %%s.%%I(%%s)', ours, p.proname, "                                          \
    "pg_get_function_identity_arguments(p.oid)) "                                                            \
    "FROM pg_proc p WHERE p.pronamespace = ours AND NOT EXISTS "                                             \
    "(SELECT FROM pg_depend d WHERE d.refclassid = 'pg_proc'::regclass AND d.refobjid = p.oid) "             \
    "UNION ALL SELECT format('DROP TYPE %%s.%%I', ours, c.relname) FROM pg_class c "                         \
    "WHERE c.relnamespace = ours AND c.relkind = 'c' "                                                       \
    "LOOP EXECUTE statement; END LOOP; END $$"

static int version_of(const EmbeddedFile *file) {
    return text_starts_with(file->path, MIGRATIONS) ? (int)strtol(file->path + strlen(MIGRATIONS), NULL, 10)
                                                    : 0;
}

int migrate_latest_version(void) {
    int latest = 0;
    for (const EmbeddedFile *file = embedded_files; file->path; file++)
        latest = version_of(file) > latest ? version_of(file) : latest;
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
    int64_t present = 0, latest = 0;
    bool read =
        has_bookkeeping(store, &present, error) &&
        (!present || session_query_number(store, "SELECT max(version) FROM migration", NULL, &latest, error));
    *version = (int)latest;
    if (read && present && !latest)
        return fail(error, ERROR_REFUSED,
                    "cannot use database %s: its tables have been emptied, as a crash does to unlogged ones; "
                    "restore a backup, or replay a journal export into a new database",
                    store->address);
    return read;
}

static bool read_usable_version(Store *store, int *version, Error *error) {
    return migrate_read_version(store, version, error) &&
           (*version <= migrate_latest_version() || fail(error, ERROR_REFUSED,
                                                         "cannot use database %s: its schema version %d is "
                                                         "newer than this program's, %d; upgrade cirbus",
                                                         store->address, *version, migrate_latest_version()));
}

bool migrate_require_current(Store *store, Error *error) {
    int version;
    if (!read_usable_version(store, &version, error))
        return false;
    return version == migrate_latest_version() ||
           fail(error, ERROR_REFUSED,
                "database %s has schema version %d and this program needs %d; run \"cirbus migrate\"",
                store->address, version, migrate_latest_version());
}

/* Bodies are not checked as they are created, so the files may refer to each other in any order. */
static const char *functions_script(Arena *arena) {
    Buffer script = {0};
    buffer_add(&script, "SET LOCAL check_function_bodies = off;\n");
    for (const EmbeddedFile *file = embedded_files; file->path; file++)
        if (text_starts_with(file->path, FUNCTIONS))
            buffer_append(&script, file->content, file->length);
    return text_take(arena, &script);
}

typedef struct {
    Store *store;
    Arena arena;
    const char *functions;
    DigestText digest;
    int version;
    bool is_current;
} Upgrade;

static bool read_state(Upgrade *upgrade, Error *error) {
    int64_t same_functions = 0;
    const char *sql =
        arena_printf(&upgrade->arena, "SELECT count(*) FROM installed_functions WHERE digest = '%s'",
                     upgrade->digest.text);
    bool read =
        read_usable_version(upgrade->store, &upgrade->version, error) &&
        (upgrade->version == 0 || session_query_number(upgrade->store, sql, NULL, &same_functions, error));
    upgrade->is_current = upgrade->version == migrate_latest_version() && same_functions;
    return read;
}

/* A scratch schema's tables are unlogged from their first row, so that an audit sends nothing to the WAL, the
 * standbys or a publication's subscribers. */
static bool run_script(Upgrade *upgrade, const char *script, Error *error) {
    static const char logged[] = "CREATE TABLE ";
    Buffer sql = {0};
    for (const char *at; upgrade->store->settings.scratch_schema && (at = strstr(script, logged));
         script = at + strlen(logged))
        buffer_printf(&sql, "%.*sCREATE UNLOGGED TABLE ", (int)(at - script), script);
    buffer_add(&sql, script);
    return session_execute(upgrade->store, text_take(&upgrade->arena, &sql), NULL, error);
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

static bool apply_pending(Upgrade *upgrade, Error *error) {
    Store *store = upgrade->store;
    const char *clear = upgrade->version == 0
                            ? "SELECT"
                            : arena_printf(&upgrade->arena, "SELECT wait_for_journal(); " DROP_FUNCTIONS,
                                           session_schema(store));
    if (!create_schema(upgrade, error) || !session_execute(store, clear, NULL, error))
        return false;
    for (const EmbeddedFile *file = embedded_files; file->path; file++) {
        const char *note =
            arena_printf(&upgrade->arena, "INSERT INTO migration VALUES (%d)", version_of(file));
        if (version_of(file) > upgrade->version &&
            (!run_script(upgrade, file->content, error) || !session_execute(store, note, NULL, error)))
            return fail(error, error->kind, "%s: %s", file->path, error_text(error).text);
    }
    const char *note = arena_printf(
        &upgrade->arena, "DELETE FROM installed_functions; INSERT INTO installed_functions VALUES ('%s')",
        upgrade->digest.text);
    return session_execute(store, upgrade->functions, NULL, error) &&
           session_execute(store, note, NULL, error);
}

/* The lock is the session's, and taken first, so that the transaction starts after any rival's has ended. The
 * files name no schema, so the transaction itself says which: what they alter must not hang on the session's
 * state. */
static bool upgrade_under_lock(Upgrade *upgrade, Error *error) {
    Store *store = upgrade->store;
    Error ignored;
    if (!session_execute(store, "SELECT pg_advisory_lock(x'63697262'::integer, 0)", NULL, error))
        return false;
    const char *begin = arena_printf(
        &upgrade->arena, "BEGIN; SET LOCAL search_path = %s; SET LOCAL synchronous_commit = local",
        session_schema(store));
    bool upgraded = session_execute(store, begin, NULL, error) && read_state(upgrade, error) &&
                    (upgrade->is_current || apply_pending(upgrade, error)) &&
                    session_execute(store, "COMMIT", NULL, error);
    if (!upgraded)
        session_execute(store, "ROLLBACK", NULL, &ignored);
    session_execute(store, "SELECT pg_advisory_unlock(x'63697262'::integer, 0)", NULL, &ignored);
    return upgraded || fail(error, error->kind, "could not migrate database %s: %s", store->address,
                            error_text(error).text);
}

bool migrate_apply(Store *store, int *version_before, Error *error) {
    Upgrade upgrade = {.store = store};
    upgrade.functions = functions_script(&upgrade.arena);
    Digest digest = digest_of(bytes_of(upgrade.functions));
    upgrade.digest = digest_format(&digest);
    bool current = read_state(&upgrade, error) && (upgrade.is_current || upgrade_under_lock(&upgrade, error));
    *version_before = upgrade.version;
    arena_free(&upgrade.arena);
    return current;
}
