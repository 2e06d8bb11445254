#include <inttypes.h>

#include "base/text.h"
#include "broker/names.h"
#include "broker/topology.h"
#include "cli/output.h"
#include "cli/subcommand.h"
#include "store/census.h"
#include "store/events.h"
#include "store/journal.h"
#include "store/migrate.h"

enum { SOURCES_ON_A_SCREEN = 10, PROBE_MS = 5000 };

typedef struct {
    int format;
} Flags;

static const Option flags[] = {FORMAT_FLAG(Flags, format), {0}};

#define FIGURE(heading)                                                                                      \
    { .name = (heading), .is_json = true, .only_for_programs = true }

static const Column columns[] = {
    {.name = "part"},
    {.name = "name"},
    {.name = "state"},
    {.name = "detail"},
    {.name = "advice", .only_for_programs = true},
    {.name = "source", .only_for_programs = true},
    FIGURE("count"),
    FIGURE("consumers"),
    FIGURE("linked"),
    {0},
};

/* It is a problem if it has advice. */
typedef struct {
    const char *part, *name, *detail, *advice, *source, *count, *consumers, *linked;
} Line;

typedef struct {
    Invocation *invocation;
    Arena *arena;
    Output output;
    TextList problems;
    ErrorKind worst;
} Report;

static void add_line(Report *report, Line line) {
    output_row(&report->output,
               (const char *[]){line.part, line.name, line.advice ? "problem" : "ok", line.detail,
                                line.advice, line.source, line.count, line.consumers, line.linked});
    if (!line.advice)
        return;
    report->worst = report->worst ? report->worst : ERROR_REFUSED;
    text_list_add(
        report->arena, &report->problems,
        arena_printf(report->arena, "%s: %s; %s", text_or(line.name, line.part), line.detail, line.advice));
}

static void add_failure(Report *report, const char *part, const Error *failure, const char *advice) {
    add_line(report, (Line){.part = part, .detail = failure->message, .advice = advice});
    report->worst = failure->kind > report->worst ? failure->kind : report->worst;
}

static void add_queue(Report *report, const char *queue, const QueueState *state) {
    Arena *arena = report->arena;
    Line line = {.part = "queue",
                 .name = queue,
                 .count = text_of_number(arena, state->ready),
                 .consumers = text_of_number(arena, state->consumers)};
    if (text_equal(queue, QUEUE_DEAD)) {
        line.detail = arena_printf(arena, "%s dead letter(s)", line.count);
        line.advice = state->ready ? "see \"cirbus dead list\", and retry or drop them" : NULL;
    } else {
        line.detail = arena_printf(arena, "%s waiting, %s consumer(s)", line.count, line.consumers);
        line.advice = state->consumers ? NULL : "start \"cirbus serve\", or read its log if it is running";
    }
    add_line(report, line);
}

/* RabbitMQ tells of an alarm only those who publish, so this publishes an empty message to nowhere. */
static bool add_broker(Report *report, Broker *broker, Error *error) {
    BrokerEvent event;
    if (!broker_confirm_publishing(broker, error) ||
        !broker_publish(broker, &(Outgoing){.routing_key = bytes_of("")}, error))
        return false;
    for (int64_t deadline = clock_millis() + PROBE_MS;
         !broker_confirmed(broker) && !broker_is_blocked(broker);) {
        if (clock_millis() >= deadline)
            return fail(error, ERROR_UNAVAILABLE, "broker %s does not confirm messages",
                        broker_address(broker));
        if (!broker_await(broker, clock_millis() + PROBE_MS / 100, &event, error))
            return false;
    }
    bool is_blocked = broker_is_blocked(broker);
    add_line(report,
             (Line){.part = "broker",
                    .name = broker_address(broker),
                    .detail = is_blocked ? "takes no messages: it is short of memory or disk" : "answers",
                    .advice = is_blocked ? "see \"rabbitmq-diagnostics alarms\"" : NULL});
    return true;
}

/* A connection for each queue, since asking for one that is missing ends it. */
static void check_queue(Report *report, const BrokerSettings *settings, const char *queue) {
    Error failure;
    QueueState state;
    Broker *broker = broker_open(settings, "status", &failure);
    if (broker && topology_inspect(broker, queue, &state, &failure))
        add_queue(report, queue, &state);
    else
        add_line(report,
                 (Line){.part = "queue",
                        .name = queue,
                        .detail = failure.message,
                        .advice = "check that a processor runs with this amqp-url, and your permissions"});
    broker_close(broker);
}

static void check_broker(Report *report, const BrokerSettings *settings) {
    static const char *const standard[] = {STANDARD_QUEUES, NULL};
    const TextList *extra = &report->invocation->settings.queues;
    Error failure;
    Broker *broker = broker_open(settings, "status", &failure);
    bool answers = broker && add_broker(report, broker, &failure);
    broker_close(broker);
    if (!answers) {
        add_failure(report, "broker", &failure, "check amqp-url, and that RabbitMQ is running");
        return;
    }
    for (const char *const *queue = standard; *queue; queue++)
        check_queue(report, settings, *queue);
    for (size_t i = 0; i < extra->count; i++)
        if (!text_listed(standard, extra->items[i]))
            check_queue(report, settings, extra->items[i]);
    check_queue(report, settings, QUEUE_DEAD);
}

static bool add_server_and_schema(Report *report, Store *store, bool *is_current, Error *error) {
    int version, latest = migrate_latest_version();
    bool has_fsync;
    if (!census_has_fsync(store, &has_fsync, error) || !migrate_read_version(store, &version, error))
        return false;
    add_line(report, (Line){.part = "database",
                            .name = store_address(store),
                            .detail = has_fsync ? "answers" : "has fsync off, so a power cut can ruin it",
                            .advice = has_fsync ? NULL : "set fsync = on in postgresql.conf"});
    *is_current = version == latest;
    add_line(report, (Line){.part = "schema",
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

static bool add_journal(Report *report, Store *store, Error *error) {
    Arena *arena = report->arena;
    JournalCursor cursor = {.store = store, .filter = {.newest_first = true, .without_bodies = true}};
    const Record *last;
    int64_t backlog;
    bool read = events_backlog(store, &backlog, error) && journal_next(&cursor, &last, error);
    if (read) {
        add_line(report,
                 (Line){.part = "journal",
                        .count = text_of_number(arena, last ? last->position : 0),
                        .detail = last ? arena_printf(arena, "%" PRId64 ": %s from \"%s\", %s, %.19sZ",
                                                      last->position, last->bod, last->sender, last->outcome,
                                                      moment_format(last->time).text)
                                       : "empty"});
        const char *count = text_of_number(arena, backlog);
        add_line(report, (Line){.part = "events",
                                .count = count,
                                .detail = arena_printf(arena, "%s command(s) not published yet", count)});
    }
    journal_close(&cursor);
    return read;
}

static bool add_sources(Report *report, Store *store, Error *error) {
    Arena *arena = report->arena;
    SourceCount *counts;
    int64_t number = 0;
    if (!census_count_sources(store, arena, &counts, error))
        return false;
    bool shows_all = report->output.format != FORMAT_TABLE;
    for (const SourceCount *of = counts; of; of = of->next)
        if (++number <= SOURCES_ON_A_SCREEN || shows_all)
            add_line(report,
                     (Line){.part = "registry",
                            .name = of->registry,
                            .source = of->source,
                            .count = text_of_number(arena, of->entries),
                            .linked = text_of_number(arena, of->linked),
                            .detail = arena_printf(arena, "%s: %" PRId64 " entries, %" PRId64 "%% linked",
                                                   of->source, of->entries, 100 * of->linked / of->entries)});
    if (number > SOURCES_ON_A_SCREEN && !shows_all)
        add_line(report,
                 (Line){.part = "registry",
                        .detail = arena_printf(arena, "%" PRId64 " smaller source(s); --format json has all",
                                               number - SOURCES_ON_A_SCREEN)});
    return true;
}

static void check_database(Report *report, StoreSettings settings) {
    Error failure;
    bool is_current;
    settings.purpose = "status";
    settings.read_only = true;
    Store *store = store_open(&settings, &failure);
    if (!store || !add_server_and_schema(report, store, &is_current, &failure) ||
        (is_current && !(add_journal(report, store, &failure) && add_sources(report, store, &failure))))
        add_failure(report, "database", &failure, "check database-url, and that PostgreSQL is running");
    store_close(store);
}

static bool run(Invocation *invocation, Error *error) {
    BrokerSettings broker;
    StoreSettings database;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &broker, error) ||
        !settings_for_store(invocation->arena, &invocation->settings, &database, error))
        return false;
    Report report = {.invocation = invocation,
                     .arena = invocation->arena,
                     .output = output_start(((Flags *)invocation->flags)->format, columns)};
    check_broker(&report, &broker);
    check_database(&report, database);
    output_finish(&report.output);
    for (size_t i = 0; i < report.problems.count; i++)
        tell("%s", report.problems.items[i]);
    *error = (Error){.kind = report.worst};
    return report.worst == ERROR_NONE;
}

const Subcommand status_subcommand = {
    .name = "status",
    .summary = "show whether all is well, and what the registry holds",
    .details = "Shows whether each server answers, each queue's depth and consumers, the dead letters, the "
               "schema version, the last command, and each source's entries with the share that is linked to "
               "another. Says what to do about anything wrong, and then exits 1, or 3 if a server is away.",
    .example = "cirbus status --config /etc/cirbus/cirbus.conf",
    .groups = FOR_BROKER | FOR_DATABASE | FOR_QUEUES,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
