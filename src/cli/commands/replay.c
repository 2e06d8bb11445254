#include "audit/replay.h"

#include <inttypes.h>

#include "cli/progress.h"
#include "cli/subcommand.h"

typedef struct {
    const char *into, *from;
    AsOf until;
} Flags;

static const Option flags[] = {
    {"into", "DATABASE_URL", OPTION_MEMBER(OPTION_TEXT, Flags, into),
     "the database to build: an empty one, or one from an earlier replay", NULL, 0},
    {"from", "FILE", OPTION_MEMBER(OPTION_TEXT, Flags, from),
     "read this export (\"-\" is standard input), not the journal at database-url", NULL, 0},
    {"until", "POSITION|TIME", OPTION_MEMBER(OPTION_MOMENT, Flags, until), "stop after this record or time",
     NULL, 0},
    {0},
};

static bool show_progress(void *progress, int64_t position, int64_t last) {
    return progress_show(progress, position, last);
}

static bool replay_into(Invocation *invocation, Replay *replay, Error *error) {
    const Flags *given = invocation->flags;
    replay->target = store_open(&(StoreSettings){.url = given->into,
                                                 .purpose = "replay",
                                                 .silence_ms = invocation->settings.database_timeout},
                                error);
    bool replayed = replay->target && replay_run(replay, error);
    progress_clear(replay->argument);
    if (replayed || replay->reached.position > replay->started_at)
        printf("replayed %" PRId64 " records; database %s is at %" PRId64 ":%s\n",
               replay->reached.position - replay->started_at, store_address(replay->target),
               replay->reached.position, digest_format(&replay->reached.hash).text);
    store_close(replay->target);
    return replayed;
}

static bool run(Invocation *invocation, Error *error) {
    const Flags *given = invocation->flags;
    if (!given->into)
        return fail(error, ERROR_USAGE, "say where to: --into DATABASE_URL");
    Archive archive = {0};
    Progress progress = progress_start("position");
    Replay replay = {.archive = given->from ? &archive : NULL,
                     .until = given->until,
                     .on_progress = show_progress,
                     .argument = &progress};
    bool opened;
    if (given->from) {
        opened = archive_open(&archive, given->from, error);
    } else {
        replay.journal = invocation_open_store(invocation, true, error);
        opened = replay.journal != NULL;
    }
    bool replayed = opened && replay_into(invocation, &replay, error);
    store_close(replay.journal);
    archive_close(&archive);
    return replayed;
}

const Subcommand replay_subcommand = {
    .name = "replay",
    .summary = "rebuild the registry from its journal, in another database",
    .details = "Executes the journal again, giving the same entries, CIRIDs, history and hashes whatever "
               "today's settings and policy are. It publishes nothing, and stops before the first record "
               "that is damaged or comes out differently. The result can be served, so with --until this is "
               "a restore to a point in time.",
    .example = "cirbus replay --into postgresql://cirbus@db/restored --until 2026-03-14T09:00:00Z",
    .groups = FOR_DATABASE,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
