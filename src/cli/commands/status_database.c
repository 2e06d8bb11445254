/* status_database.c: what "cirbus status" says of the database. */
#include <inttypes.h>

#include "base/text.h"
#include "cli/commands/status_report.h"
#include "store/admin/census.h"
#include "store/admin/journal.h"
#include "store/admin/migrate.h"
#include "store/admin/unlogged.h"
#include "store/command/events.h"
#include "store/index/index.h"

enum { SOURCES_ON_A_SCREEN = 10, LOCK_WAIT_MS = 3000 };

static bool add_server_and_schema(StatusReport *report, Store *store, bool *is_current, Error *error) {
    int version, latest = migrate_latest_version();
    bool has_fsync;
    if (!census_has_fsync(store, &has_fsync, error) || !migrate_read_version(store, &version, error))
        return false;
    status_add(report,
               (StatusLine){.part = "database",
                            .name = store_address(store),
                            .detail = has_fsync ? "answers" : "has fsync off, so a power cut can ruin it",
                            .advice = has_fsync ? NULL : "set fsync = on in postgresql.conf"});
    *is_current = version == latest;
    status_add(report,
               (StatusLine){.part = "schema",
                            .count = text_of_number(report->arena, version),
                            .detail = *is_current ? arena_printf(report->arena, "version %d", version)
                                                  : arena_printf(report->arena,
                                                                 "version %d, but this program's is %d",
                                                                 version, latest),
                            .advice = *is_current        ? NULL
                                      : version < latest ? "run \"cirbus migrate\" or \"cirbus serve\""
                                                         : "upgrade cirbus"});
    return true;
}

static bool add_journal(StatusReport *report, Store *store, Error *error) {
    Arena *arena = report->arena;
    JournalCursor cursor = {.store = store, .filter = {.newest_first = true, .without_bodies = true}};
    const Record *last;
    int64_t backlog, unindexed;
    bool read = events_backlog(store, &backlog, error) && index_backlog(store, &unindexed, error) &&
                journal_next(&cursor, &last, error);
    if (read) {
        status_add(report, (StatusLine){
                               .part = "journal",
                               .count = text_of_number(arena, last ? last->position : 0),
                               .detail = last ? arena_printf(arena, "%" PRId64 ": %s from \"%s\", %s, %.19sZ",
                                                             last->position, last->bod, last->sender,
                                                             last->outcome, moment_format(last->time).text)
                                              : "empty"});
        const char *count = text_of_number(arena, backlog);
        status_add(report,
                   (StatusLine){.part = "events",
                                .count = count,
                                .detail = arena_printf(arena, "%s command(s) not published yet", count)});
        count = text_of_number(arena, unindexed);
        status_add(report, (StatusLine){.part = "index",
                                        .count = count,
                                        .detail = arena_printf(arena, "%s command(s) behind", count)});
    }
    journal_close(&cursor);
    return read;
}

static bool add_sources(StatusReport *report, Store *store, Error *error) {
    Arena *arena = report->arena;
    SourceCount *counts;
    int64_t number = 0;
    if (!census_count_sources(store, arena, &counts, error))
        return false;
    bool shows_all = report->output.format != FORMAT_TABLE;
    for (const SourceCount *of = counts; of; of = of->next)
        if (++number <= SOURCES_ON_A_SCREEN || shows_all)
            status_add(report, (StatusLine){.part = "registry",
                                            .name = of->registry,
                                            .source = of->source,
                                            .count = text_of_number(arena, of->entries),
                                            .linked = text_of_number(arena, of->linked),
                                            .detail = arena_printf(
                                                arena, "%s: %" PRId64 " entries, %" PRId64 "%% linked",
                                                of->source, of->entries, 100 * of->linked / of->entries)});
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
    if (!census_stale_repeats(store, report->arena, &senders, error))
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

void status_check_database(StatusReport *report, StoreSettings settings) {
    Error failure;
    bool is_current;
    settings.purpose = "status";
    settings.read_only = true;
    Store *store = store_open(&settings, &failure);
    bool checked =
        store && census_limit_waits(store, LOCK_WAIT_MS, &failure) &&
        add_unlogged_tables(report, store, &failure) &&
        add_server_and_schema(report, store, &is_current, &failure) &&
        (!is_current || (add_journal(report, store, &failure) && add_stale_repeats(report, store, &failure) &&
                         add_sources(report, store, &failure)));
    if (!checked)
        status_add_failure(report, "database", &failure,
                           store ? "see PostgreSQL's log, and pg_stat_activity for who holds a lock"
                                 : "check database-url, and that PostgreSQL is running");
    store_close(store);
}
