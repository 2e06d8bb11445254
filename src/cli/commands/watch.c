#include <stdio.h>

#include "base/clock.h"
#include "bod/reader.h"
#include "broker/names.h"
#include "broker/routing.h"
#include "broker/topology.h"
#include "cli/changes.h"
#include "cli/progress.h"
#include "cli/subcommand.h"

typedef struct {
    const char *registry, *category, *source;
    int action, format;
    int64_t limit;
} Flags;

static const Option flags[] = {
    {"registry", "ID", OPTION_MEMBER(OPTION_TEXT, Flags, registry), "only in this registry", NULL, 0},
    {"category", "ID", OPTION_MEMBER(OPTION_TEXT, Flags, category), "only in this category", NULL, 0},
    {"source", "SOURCEID", OPTION_MEMBER(OPTION_TEXT, Flags, source), "only entries of this source", NULL, 0},
    {"action", "any|created|updated|deleted", OPTION_MEMBER(OPTION_CHOICE, Flags, action),
     "only this kind of change", "any", 0},
    {"limit", "N", OPTION_MEMBER(OPTION_COUNT, Flags, limit), "stop after N changes", NULL, 0},
    FORMAT_FLAG(Flags, format),
    {0},
};

static bool subscribe(Invocation *invocation, Broker *broker, Error *error) {
    static const char *const actions[] = {NULL, "created", "updated", "deleted"};
    const Flags *given = invocation->flags;
    const char *binding = event_routing_key(invocation->arena, actions[given->action], given->registry,
                                            given->category, given->source, true);
    const char *queue = topology_declare_private(broker, error);
    if (!queue || !topology_bind(broker, queue, EXCHANGE_EVENTS, binding, error) ||
        !broker_consume(broker, queue, 0, SIZE_MAX, error))
        return false;
    print_notice("watching " EXCHANGE_EVENTS " for %s; Ctrl-C stops", binding);
    return true;
}

/* Counts `*left` down, and returns whether to go on. */
static bool print_event(Output *output, const Message *message, int64_t *left) {
    Arena arena = {0};
    const Bod *bod = bod_read(&arena, buffer_bytes(&message->body));
    const Notification *notification = &bod->reply.notification;
    bool going = true;
    const Change *changes = bod->problems ? NULL : notification->changes;
    for (const Change *change = changes; going && change; change = change->next) {
        bool is_written = output_change(output, &notification->cause, change);
        --*left;
        going = is_written && *left != 0;
    }
    output_flush(output);
    arena_free(&arena);
    return going && !ferror(stdout);
}

static bool run(Invocation *invocation, Error *error) {
    enum { LOOK_FOR_INTERRUPT_MS = 1000 };
    const Flags *given = invocation->flags;
    BrokerSettings settings;
    if (!settings_for_broker(invocation->arena, &invocation->settings, &settings, error))
        return false;
    Broker *broker = broker_open(&settings, "watch", error);
    if (!broker)
        return false;
    Output output = output_start(given->format, change_columns);
    progress_catch_interrupts();
    bool connected = subscribe(invocation, broker, error);
    bool going = true;
    int64_t left = given->limit;
    while (connected && going && !progress_is_interrupted()) {
        BrokerEvent event;
        connected = broker_await(broker, clock_millis() + LOOK_FOR_INTERRUPT_MS, &event, error);
        if (event.message)
            going = print_event(&output, event.message, &left);
        message_free(event.message);
    }
    output_finish(&output);
    broker_close(broker);
    return connected;
}

const Subcommand watch_subcommand = {
    .name = "watch",
    .summary = "print changes as they happen",
    .details = "Subscribes to cir.events and prints each change, until it is interrupted. It sees only what "
               "happens while it runs; \"cirbus history\" has the rest, and the details.",
    .example = "cirbus watch --source DCS --format json",
    .groups = FOR_BROKER,
    .flags = flags,
    .flags_size = sizeof(Flags),
    .run = run,
};
