#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"
#include "cli/subcommand.h"
#include "processor/processor.h"

static bool check_queue_names(Arena *arena, const TextList *queues, Error *error) {
    for (size_t i = 0; i < queues->count; i++) {
        const char *name = queues->items[i];
        if (name[0] == '\0' || !text_equal(name, text_printable(arena, bytes_of(name), 255)) ||
            text_starts_with(name, "amq.") || text_equal(name, QUEUE_DEAD) || text_equal(name, QUEUE_STATUS))
            return fail(error, ERROR_USAGE,
                        "queue: \"%s\" cannot be a queue of requests; choose a name such as cir.erp", name);
    }
    return true;
}

static bool run(Invocation *invocation, Error *error) {
    static const char *const no_queues[] = {NULL};
    const Settings *settings = &invocation->settings;
    ProcessorSettings processor = {
        .query_database_url = settings->query_database_url,
        .policy_file = settings->policy,
        .listen = settings->listen,
        .extra_queues = settings->queues.count ? settings->queues.items : no_queues,
        .rules = {settings->new_registries == CHOICE_ALLOW, settings->new_categories == CHOICE_ALLOW,
                  (Duplicates)settings->duplicates, settings->max_reply_size},
        .max_request_size = settings->max_request_size,
        .query_sessions = settings->query_sessions,
        .publishes_events = settings->events == CHOICE_ON,
    };
    log_configure((LogLevel)settings->log_level, settings->log_format != 0);
    if (!check_queue_names(invocation->arena, &settings->queues, error))
        return false;
    if (!settings_for_broker(invocation->arena, settings, &processor.broker, error))
        return false;
    if (!settings_for_store(invocation->arena, settings, &processor.store, error))
        return false;
    return processor_run(&processor, error);
}

const Subcommand serve_subcommand = {
    .name = "serve",
    .summary = "process BODs from the queues",
    .details =
        "Applies pending migrations, declares the queues and exchanges, and processes BODs until SIGTERM or "
        "SIGINT. It waits for a server that is away, also at the start. SIGHUP reloads the policy.",
    .example = "cirbus serve --amqp-url amqp://cirbus@mq/ --amqp-password-file /etc/cirbus/amqp.password \\\n"
               "    --database-url postgresql://cirbus@db/cirbus",
    .groups = FOR_BROKER | FOR_DATABASE | FOR_SERVE | FOR_QUEUES,
    .run = run,
};
