/* The broker's floor: consume, publish the same bytes to reply_to, and acknowledge once that is confirmed. */
#include <stdio.h>
#include <stdlib.h>

#include "broker/broker.h"
#include "broker/names.h"

enum { PREFETCH = 384 };

static bool echo_waiting(Broker *consumer, Broker *publisher, Error *error) {
    BrokerEvent event;
    bool going;
    broker_gather(publisher, true);
    while ((going = broker_next(consumer, &event, error)) && event.message) {
        going = broker_publish(
            publisher,
            &(Outgoing){.routing_key = event.message->properties.reply_to, .body_of = event.message}, error);
        message_free(event.message);
        if (!going)
            break;
    }
    broker_gather(publisher, false);
    return going;
}

/* The nth delivery is the nth publish, so a confirm's number is a delivery tag. */
static bool acknowledge_confirmed(Broker *consumer, Broker *publisher, Error *error) {
    uint64_t before = broker_confirmed(publisher);
    BrokerEvent event;
    do {
        if (!broker_next(publisher, &event, error))
            return false;
    } while (event.kind != BROKER_QUIET);
    return broker_confirmed(publisher) == before ||
           broker_acknowledge(consumer, broker_confirmed(publisher), true, error);
}

int main(void) {
    BrokerSettings settings = {.urls = getenv("CIRBUS_AMQP_URL"), .heartbeat_ms = 30000};
    Error error;
    Broker *consumer = broker_open(&settings, "echo", &error),
           *publisher = broker_open(&settings, "echo", &error);
    bool going = consumer && publisher && broker_confirm_publishing(publisher, &error) &&
                 broker_consume(consumer, QUEUE_REQUESTS, PREFETCH, SIZE_MAX, &error);
    while (going) {
        going =
            echo_waiting(consumer, publisher, &error) && acknowledge_confirmed(consumer, publisher, &error);
        poll((struct pollfd[]){broker_socket(consumer), broker_socket(publisher)}, 2, 1000);
    }
    fprintf(stderr, "%s\n", error_text(&error).text);
    return 1;
}
