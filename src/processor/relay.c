/* The relay shares nothing with the lanes but a wake-up, so no subscriber can hold a command up. Every
 * processor has one, and the one that holds a lock in the database publishes. It moves the stored cursor only
 * after the broker has confirmed a round, so a crash repeats events and loses none. */
#include "processor/relay.h"

#include <sys/eventfd.h>

#include "base/memory.h"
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
    if (relay->processor->stopping)
        return false;
    return measure_backlog(relay, &backlog, &relay->lease_error);
}

static bool keep_lease(Relay *relay, Error *error) {
    if (renew_lease(relay))
        return true;
    *error = relay->lease_error;
    error->kind = ERROR_UNAVAILABLE;
    return error_add_context(error, "stopped publishing events");
}

static uint64_t count_unconfirmed(const Relay *relay) {
    return broker_sequence(relay->broker) - broker_confirmed(relay->broker);
}

static void keep_broker_alive(void *argument) {
    Relay *relay = argument;
    Error ignored;
    if (relay->broker)
        broker_keep_alive(relay->broker, &ignored);
}

/* A subscriber whose queue is full has chosen to miss events, and the others do not wait for it. */
static bool await_confirms(Relay *relay, uint64_t most_left, Error *error) {
    do {
        bool must_wait = count_unconfirmed(relay) > most_left;
        if (!keep_lease(relay, error))
            return false;
        BrokerEvent event;
        if (!broker_await(relay->broker, must_wait ? clock_millis() + RENEW_EVERY_MS : 0, &event, error))
            return false;
        if (event.refused && nack_is_worth_retrying(&relay->nacks))
            return fail(error, ERROR_UNAVAILABLE, "a subscriber's queue refused an event");
    } while (count_unconfirmed(relay) > most_left);
    return true;
}

static bool await_room(Relay *relay, Error *error) {
    if (count_unconfirmed(relay) < MOST_UNCONFIRMED)
        return keep_lease(relay, error);
    return await_confirms(relay, MOST_UNCONFIRMED / 2, error);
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
    ReplyText text = notification_write(&draft->arena, notification, &draft->seed);
    OutgoingMessage event = {
        .exchange = relay->exchange,
        .routing_key = bytes_of(routing_key_of(&draft->arena, notification->changes)),
        .properties = {.content_type = bytes_of(XML_CONTENT_TYPE),
                       .type = bytes_of(text.type),
                       .message_id = bytes_of(text.bod_id.text),
                       .correlation_id = bytes_of(notification->cause.bod_id.text)},
        .body = buffer_bytes(&text.xml),
    };
    properties_add_number(&draft->arena, &event.properties, HEADER_POSITION, position);
    bool published = await_room(relay, error);
    if (published)
        published = broker_publish(relay->broker, &event, error);
    if (published)
        relay->processor->metrics.events++;
    buffer_free(&text.xml);
    return published;
}

static bool belongs_in(const EventMessage *draft, const Event *event) {
    const Change *first = draft->notification.changes;
    const Change *change = &event->change;
    return draft->count < MESSAGE_CHANGES && draft->bytes < MESSAGE_BYTES &&
           text_equal(draft->notification.cause.position.text, event->cause.position.text) &&
           text_equal(first->action.text, change->action.text) &&
           text_equal(first->subject.registry.text, change->subject.registry.text) &&
           text_equal(first->subject.category.text, change->subject.category.text) &&
           text_equal(first->subject.source.text, change->subject.source.text);
}

static void add_event(EventMessage *draft, const Event *event) {
    if (draft->count == 0) {
        draft->notification.cause = event->cause;
        draft->seed = event->seed;
        draft->tail = &draft->notification.changes;
        draft->part++;
    }
    *draft->tail = ARENA_NEW(&draft->arena, Change);
    **draft->tail = event->change;
    draft->tail = &(*draft->tail)->next;
    draft->bytes += event->size;
    draft->count++;
}

/* The event that ends one draft starts the next, yet was read into the first one's arena. So an arena is
 * freed only when the draft after its own has gone. */
static void start_next_draft(EventMessage *draft, Arena *previous, const Event *first) {
    bool is_same_command = text_equal(draft->notification.cause.position.text, first->cause.position.text);
    int64_t parts_so_far = is_same_command ? draft->part : 0;
    arena_free(previous);
    *previous = draft->arena;
    *draft = (EventMessage){.part = parts_so_far};
}

static bool publish_changes(Relay *relay, EventRound *round, Error *error) {
    EventMessage draft = {0};
    Arena previous = {0};
    bool is_complete = false;
    Event event;
    while (!is_complete && events_next(round, &draft.arena, &event, error)) {
        if (draft.count > 0 && !belongs_in(&draft, &event)) {
            if (!publish_event_message(relay, &draft, error))
                break;
            start_next_draft(&draft, &previous, &event);
        }
        if (event.change.action.text)
            add_event(&draft, &event);
        else
            is_complete = true;
    }
    arena_free(&previous);
    arena_free(&draft.arena);
    return is_complete;
}

static bool publish_round(Relay *relay, Error *error) {
    EventRound round;
    bool published = events_begin(&round, relay->store, LARGEST_OBJECT, error);
    broker_cork(relay->broker, true);
    if (published)
        published = publish_changes(relay, &round, error);
    broker_cork(relay->broker, false);
    if (published)
        published = await_confirms(relay, 0, error);
    return events_end(&round, published, error);
}

static bool try_to_take_lease(Relay *relay, Error *error) {
    const ProcessorSettings *settings = &relay->processor->settings;
    StoreSettings database = settings->store;
    database.purpose = relay->exchange;
    if (!relay->store)
        relay->store = store_open(&database, error);
    if (!relay->store)
        return false;
    store_on_wait(relay->store, keep_broker_alive, relay);
    int64_t lease_ms = 2 * settings->broker.heartbeat_ms + 2 * LOOK_EVERY_MS;
    bool claimed;
    if (!events_claim(relay->store, lease_ms, &claimed, error))
        return false;
    if (!claimed)
        return true;
    relay->broker = broker_open(&settings->broker, relay->exchange, error);
    if (!relay->broker)
        return false;
    broker_on_stall(relay->broker, renew_lease, relay);
    if (!topology_declare_shared(relay->broker, error))
        return false;
    return broker_confirm_publishing(relay->broker, error);
}

static bool run_once(Relay *relay, bool *has_more, Error *error) {
    int64_t backlog = 0;
    if (!relay->broker && !try_to_take_lease(relay, error))
        return false;
    if (relay->broker && !await_confirms(relay, 0, error))
        return false;
    if (!measure_backlog(relay, &backlog, error))
        return false;
    *has_more = relay->broker && backlog > 0;
    if (!*has_more)
        return true;
    return publish_round(relay, error);
}

static void disconnect(Relay *relay) {
    store_close(relay->store);
    broker_close(relay->broker);
    relay->store = NULL;
    relay->broker = NULL;
}

/* A commit cuts the wait short only for the relay that holds the lease. */
static void await_commits(Relay *relay, bool has_more) {
    Processor *processor = relay->processor;
    struct pollfd sources[] = {{.fd = processor->stop_event, .events = POLLIN},
                               {.fd = relay->broker ? processor->commit_event : -1, .events = POLLIN}};
    processor_sleep(processor, GATHER_MS);
    if (!has_more)
        poll(sources, COUNT_OF(sources), LOOK_EVERY_MS - GATHER_MS);
    eventfd_t ignored;
    eventfd_read(processor->commit_event, &ignored);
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
                disconnect(&relay);
                backoff_fail(&backoff);
            }
        }
        await_commits(&relay, has_more);
    }
    disconnect(&relay);
    return true;
}
