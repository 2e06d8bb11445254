#include "broker/client.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/text.h"
#include "broker/connection.h"
#include "broker/names.h"
#include "broker/topology.h"

enum { GLANCE_MS = 250 };

static bool is_still_patient(void *argument) {
    Client *client = argument;
    return clock_millis() - client->stalled_since < client->timeout_ms;
}

bool client_open(Client *client, const BrokerSettings *settings, const char *purpose, int64_t timeout_ms,
                 Error *error) {
    *client = (Client){.broker = broker_open(settings, purpose, error), .timeout_ms = timeout_ms};
    if (!client->broker)
        return false;
    client->sender = arena_printf(&client->broker->arena, "cirbus %s", purpose);
    broker_on_stall(client->broker, is_still_patient, client);
    client->reply_queue = topology_declare_private(client->broker, error);
    return client->reply_queue && broker_consume(client->broker, client->reply_queue, 0, SIZE_MAX, error) &&
           broker_confirm_publishing(client->broker, error);
}

void client_close(Client *client) {
    broker_close(client->broker);
    *client = (Client){0};
}

bool client_is_alive(Client *client) {
    BrokerEvent event = {.kind = BROKER_DELIVERY};
    Error ignored;
    while (!client->has_failed && event.kind != BROKER_QUIET) {
        client->has_failed = !broker_next(client->broker, &event, &ignored);
        message_free(event.message);
    }
    return !client->has_failed && broker_keep_alive(client->broker, &ignored);
}

bool client_send(Client *client, const char *queue, Bytes bod, uint64_t *ticket, Error *error) {
    char correlation[24];
    *ticket = broker_sequence(client->broker) + 1;
    snprintf(correlation, sizeof correlation, "%" PRIu64, *ticket);
    Outgoing request = {
        .routing_key = bytes_of(queue),
        .mandatory = true,
        .properties = {.content_type = bytes_of(XML_CONTENT_TYPE),
                       .correlation_id = bytes_of(correlation),
                       .reply_to = bytes_of(client->reply_queue),
                       .user_id = bytes_of(broker_user(client->broker))},
        .body = bod,
    };
    MessageHeader trace = {
        .name = HEADER_TRACE, .kind = HEADER_IS_TEXT, .text = bytes_of(client->errand.trace)};
    request.properties.headers = client->errand.trace ? &trace : NULL;
    client->last_queue = queue;
    client->stalled_since = clock_millis();
    broker_gather(client->broker, true);
    bool sent = broker_publish(client->broker, &request, error);
    broker_gather(client->broker, false);
    client->has_failed |= !sent;
    return sent;
}

static bool explain_silence(Client *client, Error *error) {
    QueueState queue;
    double seconds = (double)client->timeout_ms / 1000;
    if (broker_is_blocked(client->broker))
        return fail(error, ERROR_UNAVAILABLE,
                    "broker %s is not taking messages: it is short of memory or disk",
                    broker_address(client->broker));
    if (!topology_inspect(client->broker, client->last_queue, &queue, error))
        return false;
    if (!queue.is_known)
        return fail(
            error, ERROR_UNAVAILABLE,
            "no processor answered within %g s: the request is still in queue \"%s\" or being executed; see "
            "\"cirbus status\", or raise --timeout",
            seconds, client->last_queue);
    if (queue.consumers == 0)
        return fail(
            error, ERROR_UNAVAILABLE,
            "no processor answered within %g s: none is reading queue \"%s\", where the request now waits; "
            "is \"cirbus serve\" running?",
            seconds, client->last_queue);
    return fail(error, ERROR_UNAVAILABLE,
                "no processor answered within %g s: the request is still in queue \"%s\" or being executed, "
                "with %" PRId64 " waiting; see \"cirbus status\", or raise --timeout",
                seconds, client->last_queue, queue.ready);
}

static bool wait_longer(Client *client, int64_t *deadline) {
    QueueState queue;
    if (client->patience-- <= 0 || !topology_inspect(client->broker, client->last_queue, &queue, &(Error){0}))
        return false;
    *deadline += client->timeout_ms;
    return !queue.is_known || queue.consumers > 0;
}

/* Deals with one event, and passes it on if it is a reply. */
static bool take_any_event(Client *client, int64_t *deadline, Message **reply, Error *error) {
    BrokerEvent event;
    const Errand *errand = &client->errand;
    int64_t glance = errand->while_waiting ? clock_millis() + GLANCE_MS : INT64_MAX;
    if (!broker_await(client->broker, glance < *deadline ? glance : *deadline, &event, error))
        return false;
    if (errand->while_waiting)
        errand->while_waiting(errand->waiter);
    if (event.kind == BROKER_RETURN) {
        fail(error, ERROR_UNAVAILABLE,
             "broker %s has no queue \"%s\"; \"cirbus serve\" declares it when it starts",
             broker_address(client->broker), event.message->routing_key.data);
        message_free(event.message);
        return false;
    }
    if (event.refused)
        return fail(error, ERROR_UNAVAILABLE, "broker %s refused the request; is queue \"%s\" full?",
                    broker_address(client->broker), client->last_queue);

    *reply = event.message;
    return event.kind != BROKER_QUIET || clock_millis() < *deadline || wait_longer(client, deadline) ||
           explain_silence(client, error);
}

static bool take_event(Client *client, int64_t *deadline, Message **reply, Error *error) {
    bool taken = take_any_event(client, deadline, reply, error);
    client->has_failed |= !taken;
    return taken;
}

Message *client_receive(Client *client, uint64_t *ticket, Error *error) {
    int64_t deadline = clock_millis() + client->timeout_ms, number = 0;
    Message *reply = NULL;
    while (!reply)
        if (!take_event(client, &deadline, &reply, error))
            return NULL;
    *ticket =
        text_parse_count(text_or(reply->properties.correlation_id.data, ""), &number) ? (uint64_t)number : 0;
    return reply;
}

Message *client_await(Client *client, uint64_t ticket, Error *error) {
    uint64_t answered;
    Message *reply;
    while ((reply = client_receive(client, &answered, error)) && answered != ticket)
        message_free(reply);
    return reply;
}

bool client_await_confirm(Client *client, Error *error) {
    int64_t deadline = clock_millis() + client->timeout_ms;
    while (broker_confirmed(client->broker) < broker_sequence(client->broker)) {
        Message *reply = NULL;
        if (!take_event(client, &deadline, &reply, error))
            return false;
        message_free(reply);
    }
    return true;
}
