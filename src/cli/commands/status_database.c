#include "cli/commands/status_database.h"

#include <inttypes.h>

#include "base/text.h"
#include "store/admin/journal.h"
#include "store/admin/migrate.h"
#include "store/admin/statistics.h"
#include "store/admin/unlogged.h"
#include "store/command/events.h"
#include "store/index/index.h"

enum { SOURCES_ON_A_SCREEN = 10, LOCK_WAIT_MS = 3000 };

static bool add_server_and_schema(StatusReport *report, Store *store, bool *is_current, Error *error) {
    int version;
    int latest = migrate_latest_version();
    bool has_fsync;
    if (!database_has_fsync(store, &has_fsync, error) || !migrate_read_version(store, &version, error))
        return false;
    status_add(report,
               (StatusLine){.part = "database",
                            .name = store_address(store),
                            .detail = has_fsync ? "answers" : "has fsync off, so a power cut can ruin it",
                            .advice = has_fsync ? NULL : "set fsync = on in postgresql.conf"});
    *is_current = version == latest;
    StatusLine schema = {.part = "schema", .count = text_of_number(report->arena, version)};
    if (*is_current) {
        schema.detail = arena_printf(report->arena, "version %d", version);
    } else {
        schema.detail = arena_printf(report->arena, "version %d, but this program's is %d", version, latest);
        schema.advice = version < latest ? "run \"cirbus migrate\" or \"cirbus serve\"" : "upgrade cirbus";
    }
    status_add(report, schema);
    return true;
}

static void add_backlog(StatusReport *report, const char *part, int64_t commands, const char *state) {
    const char *count = text_of_number(report->arena, commands);
    const char *detail = arena_printf(report->arena, "%s command(s) %s", count, state);
    status_add(report, (StatusLine){.part = part, .count = count, .detail = detail});
}

static bool add_last_command(StatusReport *report, Store *store, Error *error) {
    JournalCursor cursor = {.store = store, .filter = {.newest_first = true, .without_bodies = true}};
    const JournalRecord *last;
    bool was_read = journal_next(&cursor, &last, error);
    if (was_read) {
        StatusLine line = {.part = "journal", .count = "0", .detail = "empty"};
        if (last) {
            line.count = text_of_number(report->arena, last->position);
            line.detail =
                arena_printf(report->arena, "%" PRId64 ": %s from \"%s\", %s, %.19sZ", last->position,
                             last->bod, last->sender, last->outcome, moment_format(last->time).text);
        }
        status_add(report, line);
    }
    journal_close(&cursor);
    return was_read;
}

static bool add_journal(StatusReport *report, Store *store, Error *error) {
    int64_t unpublished, unindexed;
    if (!events_backlog(store, &unpublished, error) || !index_backlog(store, &unindexed, error))
        return false;
    if (!add_last_command(report, store, error))
        return false;
    add_backlog(report, "events", unpublished, "not published yet");
    add_backlog(report, "index", unindexed, "behind");
    return true;
}

static bool add_sources(StatusReport *report, Store *store, Error *error) {
    Arena *arena = report->arena;
    SourceCount *counts;
    int64_t number = 0;
    if (!database_count_sources(store, arena, &counts, error))
        return false;
    bool shows_all = report->output.format != FORMAT_TABLE;
    for (const SourceCount *of = counts; of; of = of->next) {
        number++;
        if (number > SOURCES_ON_A_SCREEN && !shows_all)
            continue;
        const char *detail = arena_printf(arena, "%s: %" PRId64 " entries, %" PRId64 "%% linked", of->source,
                                          of->entries, 100 * of->linked / of->entries);
        status_add(report, (StatusLine){.part = "registry",
                                        .name = of->registry,
                                        .source = of->source,
                                        .count = text_of_number(arena, of->entries),
                                        .linked = text_of_number(arena, of->linked),
                                        .detail = detail});
    }
    if (number > SOURCES_ON_A_SCREEN && !shows_all)
        status_add(report, (StatusLine){.part = "registry",
                                        .detail = arena_printf(
                                            arena, "%" PRId64 " smaller source(s); --format json has all",
                                            number - SOURCES_ON_A_SCREEN)});
    return true;
}

static bool add_unlogged_tables(StatusReport *report, Store *store, Error *error) {
    const char *names;
    if (!unlogged_find(store, report->arena, &names, error))
        return false;
    if (names)
        status_add(report,
                   (StatusLine){.part = "tables",
                                .detail = arena_printf(report->arena,
                                                       "unlogged, so a crash would empty them: %s", names),
                                .advice = "run \"cirbus migrate\", and take a new backup"});
    return true;
}

static bool add_stale_repeats(StatusReport *report, Store *store, Error *error) {
    StaleRepeats *senders;
    if (!database_list_stale_repeats(store, report->arena, &senders, error))
        return false;
    for (const StaleRepeats *of = senders; of; of = of->next)
        status_add(report,
                   (StatusLine){.part = "sender",
                                .name = of->sender,
                                .count = text_of_number(report->arena, of->count),
                                .detail = arena_printf(
                                    report->arena,
                                    "%" PRId64 " repeat(s) not executed although the entries had changed; "
                                    "the last, from user \"%s\" at %.19sZ, of position %" PRId64,
                                    of->count, of->user, moment_format(of->latest).text, of->position),
                                .advice = "if they are meant as new commands, each needs a new BODID",
                                .is_warning = true});
    return true;
}

static bool add_all(StatusReport *report, Store *store, Error *error) {
    if (!database_limit_lock_waits(store, LOCK_WAIT_MS, error))
        return false;
    if (!add_unlogged_tables(report, store, error))
        return false;
    bool is_current;
    if (!add_server_and_schema(report, store, &is_current, error))
        return false;
    if (!is_current)
        return true;
    if (!add_journal(report, store, error))
        return false;
    if (!add_stale_repeats(report, store, error))
        return false;
    return add_sources(report, store, error);
}

void status_check_database(StatusReport *report, StoreSettings settings) {
    Error failure;
    settings.purpose = "status";
    settings.read_only = true;
    Store *store = store_open(&settings, &failure);
    if (!store)
        status_add_failure(report, "database", &failure,
                           "check database-url, and that PostgreSQL is running");
    else if (!add_all(report, store, &failure))
        status_add_failure(report, "database", &failure,
                           "see PostgreSQL's log, and pg_stat_activity for who holds a lock");
    store_close(store);
}
