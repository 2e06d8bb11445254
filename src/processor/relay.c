/* The relay shares nothing with the lanes but a wake-up, so no subscriber can hold a command up. Every
 * processor has one, and the one that holds a lock in the database publishes. It moves the stored cursor only
 * after the broker has confirmed a round, so a crash repeats events and loses none. */
#include "processor/relay.h"

#include <sys/eventfd.h>

#include "base/text.h"
#include "bod/reply.h"
#include "broker/names.h"
#include "broker/routing.h"
#include "broker/topology.h"
#include "processor/nacks.h"
#include "store/command/events.h"

enum {
    LARGEST_OBJECT = 64 * 1024,
    MESSAGE_BYTES = 96 * 1024, /* of text; with the above, and escaping at its worst, under 1 MiB of XML */
    MESSAGE_CHANGES = 500,
    MOST_UNCONFIRMED = 1000,
    GATHER_MS = 25,      /* between rounds, so that under load many commands share one */
    LOOK_EVERY_MS = 500, /* for other processors' commands, and for the lock */
    RENEW_EVERY_MS = 200,
    FAILURES_OF_NOTE = 2, /* in a row */
};

typedef struct {
    Processor *processor;
    const char *exchange;
    Store *store;
    Broker *broker; /* only while it holds the lock */
    int64_t renewed_at;
    NackStreak nacks;
    Error lease_error;
} Relay;

/* The notification being filled. */
typedef struct {
    Arena arena;
    Notification notification;
    Change **tail;
    Uuid seed;
    size_t bytes, count;
    int64_t part;
} EventMessage;

static bool measure_backlog(Relay *relay, int64_t *backlog, Error *error) {
    if (!events_backlog(relay->store, backlog, error))
        return false;
    relay->processor->metrics.event_lag = *backlog;
    return true;
}

/* A relay that was frozen may have been replaced, and must find that out before it publishes again. */
static bool renew_lease(void *argument) {
    Relay *relay = argument;
    int64_t backlog;
    if (clock_millis() - relay->renewed_at < RENEW_EVERY_MS)
        return true;
    relay->renewed_at = clock_millis();
    return !relay->processor->stopping && measure_backlog(relay, &backlog, &relay->lease_error);
}

static bool keep_lease(Relay *relay, Error *error) {
    return renew_lease(relay) || fail(error, ERROR_UNAVAILABLE, "stopped publishing events: %s",
                                      error_text(&relay->lease_error).text);
}

static void keep_broker_alive(void *argument) {
    Relay *relay = argument;
    Error ignored;
    if (relay->broker)
        broker_keep_alive(relay->broker, &ignored);
}

/* A subscriber whose queue is full has chosen to miss events, and the others do not wait for it. */
static bool await_confirms(Relay *relay, uint64_t most_left, Error *error) {
    BrokerEvent event;
    do {
        bool must_wait = broker_sequence(relay->broker) - broker_confirmed(relay->broker) > most_left;
        if (!keep_lease(relay, error) ||
            !broker_await(relay->broker, must_wait ? clock_millis() + RENEW_EVERY_MS : 0, &event, error))
            return false;
        if (event.refused && nack_is_worth_retrying(&relay->nacks))
            return fail(error, ERROR_UNAVAILABLE, "a subscriber's queue refused an event");
    } while (broker_sequence(relay->broker) - broker_confirmed(relay->broker) > most_left);
    return true;
}

static const char *routing_key_of(Arena *arena, const Change *change) {
    const Identifier *subject = &change->subject;
    return event_routing_key(arena, change->action.text, subject->registry.text, subject->category.text,
                             subject->source.text, false);
}

static bool publish_event_message(Relay *relay, EventMessage *draft, Error *error) {
    Notification *notification = &draft->notification;
    int64_t position = 0;
    text_parse_count(notification->cause.position.text, &position);
    notification->part.text = text_of_number(&draft->arena, draft->part);
    ReplyText text = notification_text(&draft->arena, notification, &draft->seed);
    Outgoing event = {
        .exchange = relay->exchange,
        .routing_key = bytes_of(routing_key_of(&draft->arena, notification->changes)),
        .properties = {.content_type = bytes_of(XML_CONTENT_TYPE),
                       .type = bytes_of(text.type),
                       .message_id = bytes_of(text.bod_id.text),
                       .correlation_id = bytes_of(notification->cause.bod_id.text)},
        .body = buffer_bytes(&text.xml),
    };
    properties_add_number(&draft->arena, &event.properties, HEADER_POSITION, position);
    bool has_room = broker_sequence(relay->broker) - broker_confirmed(relay->broker) < MOST_UNCONFIRMED;
    bool published =
        (has_room ? keep_lease(relay, error) : await_confirms(relay, MOST_UNCONFIRMED / 2, error)) &&
        broker_publish(relay->broker, &event, error);
    relay->processor->metrics.events += published;
    buffer_free(&text.xml);
    return published;
}

static bool belongs_in(const EventMessage *draft, const Event *event) {
    const Change *first = draft->notification.changes, *change = &event->change;
    return draft->count < MESSAGE_CHANGES && draft->bytes < MESSAGE_BYTES &&
           text_equal(draft->notification.cause.position.text, event->cause.position.text) &&
           text_equal(first->action.text, change->action.text) &&
           text_equal(first->subject.registry.text, change->subject.registry.text) &&
           text_equal(first->subject.category.text, change->subject.category.text) &&
           text_equal(first->subject.source.text, change->subject.source.text);
}

/* The event that ends one draft starts the next, yet was read into the first one's arena. So an arena is
 * freed only when the draft after its own has gone. */
static bool publish_changes(Relay *relay, EventRound *round, Error *error) {
    EventMessage draft = {0};
    Arena previous = {0};
    Event event;
    bool going;
    while ((going = events_next(round, &draft.arena, &event, error))) {
        if (draft.count > 0 && !belongs_in(&draft, &event)) {
            going = publish_event_message(relay, &draft, error);
            int64_t part = text_equal(draft.notification.cause.position.text, event.cause.position.text)
                               ? draft.part
                               : 0;
            arena_free(&previous);
            previous = draft.arena;
            draft = (EventMessage){.part = part};
        }
        if (!going || !event.change.action.text)
            break;
        if (draft.count++ == 0) {
            draft.notification.cause = event.cause;
            draft.seed = event.seed;
            draft.tail = &draft.notification.changes;
            draft.part++;
        }
        *draft.tail = ARENA_NEW(&draft.arena, Change);
        **draft.tail = event.change;
        draft.tail = &(*draft.tail)->next;
        draft.bytes += event.size;
    }
    arena_free(&previous);
    arena_free(&draft.arena);
    return going;
}

static bool publish_round(Relay *relay, Error *error) {
    EventRound round;
    bool published = events_begin(&round, relay->store, LARGEST_OBJECT, error);
    broker_gather(relay->broker, true);
    published = published && publish_changes(relay, &round, error);
    broker_gather(relay->broker, false);
    return events_end(&round, published && await_confirms(relay, 0, error), error);
}

static bool take_over(Relay *relay, Error *error) {
    const ProcessorSettings *settings = &relay->processor->settings;
    StoreSettings database = settings->store;
    database.purpose = relay->exchange;
    bool claimed;
    if (!relay->store && !(relay->store = store_open(&database, error)))
        return false;
    store_on_wait(relay->store, keep_broker_alive, relay);
    if (!events_claim(relay->store, 2 * settings->broker.heartbeat_ms + 2 * LOOK_EVERY_MS, &claimed, error))
        return false;
    if (!claimed)
        return true;
    if (!(relay->broker = broker_open(&settings->broker, relay->exchange, error)))
        return false;
    broker_on_stall(relay->broker, renew_lease, relay);
    return topology_declare_shared(relay->broker, error) && broker_confirm_publishing(relay->broker, error);
}

static bool run_once(Relay *relay, bool *has_more, Error *error) {
    int64_t backlog = 0;
    if (!relay->broker && !take_over(relay, error))
        return false;
    if ((relay->broker && !await_confirms(relay, 0, error)) || !measure_backlog(relay, &backlog, error))
        return false;
    *has_more = relay->broker && backlog > 0;
    return !*has_more || publish_round(relay, error);
}

static void give_up(Relay *relay) {
    store_close(relay->store);
    broker_close(relay->broker);
    relay->store = NULL;
    relay->broker = NULL;
}

static void rest(Relay *relay, bool has_more) {
    struct pollfd sources[] = {{.fd = relay->processor->stop_event, .events = POLLIN},
                               {.fd = relay->processor->commit_event, .events = POLLIN}};
    eventfd_t ignored;
    poll(sources, 1, GATHER_MS);
    if (!has_more)
        poll(sources, relay->broker ? 2 : 1, LOOK_EVERY_MS - GATHER_MS);
    eventfd_read(relay->processor->commit_event, &ignored);
}

bool relay_run(Processor *processor, const char *exchange, Error *error) {
    (void)error;
    Relay relay = {.processor = processor, .exchange = exchange};
    Backoff backoff = {0};
    while (!processor->stopping) {
        Error failure;
        /* The lanes migrate the database and report outages, so a relay starts only behind them. */
        bool has_more = !relay.store && processor->unready > 0;
        if (!has_more && backoff_is_over(&backoff)) {
            if (run_once(&relay, &has_more, &failure)) {
                backoff = (Backoff){0};
                processor->metrics.relay.failing = false;
            } else if (!processor->stopping) {
                processor_log_retry(exchange, &processor->metrics.relay, &failure);
                processor->metrics.relay.failing = backoff.failures >= FAILURES_OF_NOTE;
                give_up(&relay);
                backoff_fail(&backoff);
            }
        }
        rest(&relay, has_more);
    }
    give_up(&relay);
    return true;
}
