#include "broker/client.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/clock.h"
#include "base/text.h"
#include "broker/connection.h"
#include "broker/names.h"
#include "broker/topology.h"

enum { CALLBACK_EVERY_MS = 250 };

static bool is_within_timeout(void *argument) {
    Client *client = argument;
    return clock_millis() - client->sent_at < client->timeout_ms;
}

bool client_open(Client *client, const BrokerSettings *settings, const char *purpose, int64_t timeout_ms,
                 Error *error) {
    *client = (Client){.broker = broker_open(settings, purpose, error), .timeout_ms = timeout_ms};
    if (!client->broker)
        return false;
    client->sender = arena_printf(&client->broker->arena, "cirbus %s", purpose);
    broker_on_stall(client->broker, is_within_timeout, client);
    client->reply_queue = topology_declare_private(client->broker, error);
    if (!client->reply_queue)
        return false;
    if (!broker_consume(client->broker, client->reply_queue, 0, SIZE_MAX, error))
        return false;
    return broker_confirm_publishing(client->broker, error);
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
    OutgoingMessage request = {
        .routing_key = bytes_of(queue),
        .mandatory = true,
        .properties = {.content_type = bytes_of(XML_CONTENT_TYPE),
                       .correlation_id = bytes_of(correlation),
                       .reply_to = bytes_of(client->reply_queue),
                       .user_id = bytes_of(broker_user(client->broker))},
        .body = bod,
    };
    MessageHeader trace = {
        .name = HEADER_TRACE, .kind = HEADER_IS_TEXT, .text = bytes_of(client->context.trace)};
    request.properties.headers = client->context.trace ? &trace : NULL;
    client->last_queue = queue;
    client->sent_at = clock_millis();
    broker_cork(client->broker, true);
    bool sent = broker_publish(client->broker, &request, error);
    broker_cork(client->broker, false);
    if (!sent)
        client->has_failed = true;
    return sent;
}

/* Finds out why no reply has come. Always returns false. */
static bool fail_on_timeout(Client *client, Error *error) {
    if (broker_is_blocked(client->broker))
        return fail(error, ERROR_UNAVAILABLE,
                    "broker %s is not taking messages: it is short of memory or disk",
                    broker_address(client->broker));
    QueueState queue;
    if (!topology_inspect(client->broker, client->last_queue, &queue, error))
        return false;
    double seconds = (double)client->timeout_ms / 1000;
    if (queue.is_known && queue.consumers == 0) {
        fail(error, ERROR_UNAVAILABLE,
             "no processor answered within %g s: none is reading queue \"%s\", where the request now waits",
             seconds, client->last_queue);
        return error_add_hint(error, "is \"cirbus serve\" running?");
    }
    Buffer backlog = {0};
    if (queue.is_known)
        buffer_printf(&backlog, ", with %" PRId64 " waiting", queue.ready);
    fail(error, ERROR_UNAVAILABLE,
         "no processor answered within %g s: the request is still in queue \"%s\" or being executed%s",
         seconds, client->last_queue, buffer_text(&backlog));
    buffer_free(&backlog);
    return error_add_hint(error, "see \"cirbus status\", or raise " PARAMETER("timeout"));
}

/* Uses one of the extra waits, if any is left and a processor may be at work. */
static bool extend_deadline(Client *client, int64_t *deadline) {
    if (client->extra_waits <= 0)
        return false;
    client->extra_waits--;
    QueueState queue;
    if (!topology_inspect(client->broker, client->last_queue, &queue, &(Error){0}))
        return false;
    *deadline += client->timeout_ms;
    return !queue.is_known || queue.consumers > 0;
}

/* Deals with one event, and passes it on if it is a reply. */
static bool take_any_event(Client *client, int64_t *deadline, Message **reply, Error *error) {
    const RequestContext *context = &client->context;
    int64_t callback_at = context->while_waiting ? clock_millis() + CALLBACK_EVERY_MS : INT64_MAX;
    BrokerEvent event;
    if (!broker_await(client->broker, callback_at < *deadline ? callback_at : *deadline, &event, error))
        return false;
    if (context->while_waiting)
        context->while_waiting(context->waiter);
    if (event.kind == BROKER_RETURN) {
        topology_fail_no_queue(client->broker, event.message->routing_key.data, error);
        message_free(event.message);
        return false;
    }
    if (event.refused) {
        fail(error, ERROR_UNAVAILABLE, "broker %s refused the request", broker_address(client->broker));
        return error_add_hint(error, "is queue \"%s\" full?", client->last_queue);
    }

    *reply = event.message;
    if (event.kind != BROKER_QUIET || clock_millis() < *deadline)
        return true;
    if (extend_deadline(client, deadline))
        return true;
    return fail_on_timeout(client, error);
}

static bool take_event(Client *client, int64_t *deadline, Message **reply, Error *error) {
    bool taken = take_any_event(client, deadline, reply, error);
    if (!taken)
        client->has_failed = true;
    return taken;
}

/* 0 if it has none of ours. */
static uint64_t ticket_of(const Message *reply) {
    int64_t number;
    if (!text_parse_count(text_or(reply->properties.correlation_id.data, ""), &number))
        return 0;
    return (uint64_t)number;
}

Message *client_receive(Client *client, uint64_t *ticket, Error *error) {
    int64_t deadline = clock_millis() + client->timeout_ms;
    Message *reply = NULL;
    while (!reply)
        if (!take_event(client, &deadline, &reply, error))
            return NULL;
    *ticket = ticket_of(reply);
    return reply;
}

Message *client_await(Client *client, uint64_t ticket, Error *error) {
    for (;;) {
        uint64_t answered;
        Message *reply = client_receive(client, &answered, error);
        if (!reply || answered == ticket)
            return reply;
        message_free(reply);
    }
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
