#include "store/admin/migrate.h"

#include <stdio.h>

#include "cli/subcommand.h"
#include "store/admin/unlogged.h"
#include "store/index/index.h"

typedef struct {
    bool reindex;
} Flags;

static const Option flags[] = {
    {"reindex", NULL, OPTION_MEMBER(OPTION_FLAG, Flags, reindex),
     "empty the search index, so that the processor builds it again", NULL, 0},
    {0},
};

static bool bring_up_to_date(Invocation *invocation, Store *store, Error *error) {
    int before = 0;
    int latest = migrate_latest_version();
    if (!migrate_apply(store, &before, error))
        return false;
    if (before == latest)
        printf("database %s is at schema version %d already\n", store_address(store), latest);
    else
        printf("migrated database %s from schema version %d to %d\n", store_address(store), before, latest);

    const char *unlogged;
    if (!unlogged_repair(store, invocation->arena, &unlogged, error))
        return false;
    if (unlogged)
        printf("made the unlogged table(s) %s logged again; take a new backup\n", unlogged);

    const Flags *given = invocation->flags;
    if (!given->reindex)
        return true;
    if (!index_clear(store, error))
        return false;
    puts("emptied the index; a processor builds it again, and answers are exact meanwhile");
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    Store *store = invocation_open_store(invocation, false, error);
    if (!store)
        return false;
    bool migrated = bring_up_to_date(invocation, store, error);
    store_close(store);
    return migrated;
}

const Subcommand migrate_subcommand = {
    .name = "migrate",
    .summary = "bring the database's schema up to date",
    .details = "Creates the schema \"cirbus\", or applies the migrations that it lacks, in one transaction. "
               "\"serve\" does the same when it starts. Also makes any table that is unlogged logged again.",
    .example = "cirbus migrate --database-url postgresql://cirbus@db/cirbus",
    .groups = FOR_DATABASE,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
