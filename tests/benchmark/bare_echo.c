/* The broker's floor: consume, publish the same bytes to reply_to, and acknowledge once that is confirmed. */
#include <stdio.h>
#include <stdlib.h>

#include "broker/broker.h"
#include "broker/names.h"

enum { PREFETCH = 384, HEARTBEAT_MS = 30000, POLL_MS = 1000 };

static bool echo_waiting(Broker *consumer, Broker *publisher, Error *error) {
    for (;;) {
        BrokerEvent event;
        if (!broker_next(consumer, &event, error))
            return false;
        if (!event.message)
            return true;
        OutgoingMessage echo = {.routing_key = event.message->properties.reply_to, .body_of = event.message};
        bool is_published = broker_publish(publisher, &echo, error);
        message_free(event.message);
        if (!is_published)
            return false;
    }
}

/* The nth delivery is the nth publish, so a confirm's number is a delivery tag. */
static bool acknowledge_confirmed(Broker *consumer, Broker *publisher, Error *error) {
    uint64_t before = broker_confirmed(publisher);
    BrokerEvent event;
    do {
        if (!broker_next(publisher, &event, error))
            return false;
    } while (event.kind != BROKER_QUIET);
    if (broker_confirmed(publisher) == before)
        return true;
    return broker_acknowledge(consumer, broker_confirmed(publisher), true, error);
}

static void echo_until_failure(Broker *consumer, Broker *publisher, Error *error) {
    if (!broker_confirm_publishing(publisher, error) ||
        !broker_consume(consumer, QUEUE_REQUESTS, PREFETCH, SIZE_MAX, error))
        return;
    for (;;) {
        broker_cork(publisher, true);
        bool is_echoed = echo_waiting(consumer, publisher, error);
        broker_cork(publisher, false);
        if (!is_echoed || !acknowledge_confirmed(consumer, publisher, error))
            return;
        poll((struct pollfd[]){broker_socket(consumer), broker_socket(publisher)}, 2, POLL_MS);
    }
}

int main(void) {
    BrokerSettings settings = {.urls = getenv("CIRBUS_AMQP_URL"), .heartbeat_ms = HEARTBEAT_MS};
    Error error;
    Broker *consumer = broker_open(&settings, "echo", &error);
    Broker *publisher = broker_open(&settings, "echo", &error);
    if (consumer && publisher)
        echo_until_failure(consumer, publisher, &error);
    fprintf(stderr, "%s\n", error_text(&error).text);
    return 1;
}
