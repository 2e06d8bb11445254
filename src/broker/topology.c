#include "broker/topology.h"

#include <string.h>

#include "base/memory.h"
#include "broker/connection.h"
#include "broker/names.h"

/* Every lost connection counts against each message in flight, guilty or not, so the processor finds poison
 * messages by itself and RabbitMQ's limit is only a last resort. It has to be set: from version 4 the default
 * is 20, which would also let someone who looks at dead letters 20 times destroy them. */
enum { REQUEST_DELIVERY_LIMIT = 10000, DEAD_DELIVERY_LIMIT = 2000000000 };

enum { MOST_QUESTIONS = 1000 };

static const amqp_queue_declare_ok_t *declare(Broker *broker, const char *queue, amqp_table_t arguments,
                                              Error *error) {
    bool is_private = queue[0] == '\0';
    const amqp_queue_declare_ok_t *declared =
        amqp_queue_declare(broker->connection, CHANNEL, amqp_cstring_bytes(queue), false, !is_private,
                           is_private, is_private, arguments);
    return check_reply(broker, arena_printf(&broker->arena, "declare queue \"%s\"", queue), error) ? declared
                                                                                                   : NULL;
}

static bool declare_exchange(Broker *broker, const char *name, Error *error) {
    amqp_exchange_declare(broker->connection, CHANNEL, amqp_cstring_bytes(name), amqp_cstring_bytes("topic"),
                          false, true, false, false, amqp_empty_table);
    return check_reply(broker, arena_printf(&broker->arena, "declare exchange \"%s\"", name), error);
}

bool topology_declare_shared(Broker *broker, Error *error) {
    amqp_table_entry_t arguments[] = {table_text("x-queue-type", "quorum"),
                                      table_number("x-delivery-limit", DEAD_DELIVERY_LIMIT)};
    return declare(broker, QUEUE_DEAD, (amqp_table_t){COUNT_OF(arguments), arguments}, error) &&
           declare_exchange(broker, EXCHANGE_REPLIES, error) &&
           declare_exchange(broker, EXCHANGE_EVENTS, error);
}

/* The broker's own dead-lettering is left at its default, at-most-once. At-least-once runs workers under one
 * supervisor for the node. A crash of one queue can end that, and then no such queue starts until RabbitMQ is
 * restarted. The dead letters that we publish are confirmed, and depend on neither. */
bool topology_declare_requests(Broker *broker, const char *queue, bool ordered, Error *error) {
    amqp_table_entry_t arguments[] = {
        table_text("x-queue-type", "quorum"),       table_number("x-delivery-limit", REQUEST_DELIVERY_LIMIT),
        table_text("x-dead-letter-exchange", ""),   table_text("x-dead-letter-routing-key", QUEUE_DEAD),
        table_text("x-overflow", "reject-publish"), /* a length limit must not drop accepted requests */
        table_flag("x-single-active-consumer"),
    };
    if (declare(broker, queue, (amqp_table_t){(int)COUNT_OF(arguments) - !ordered, arguments}, error))
        return true;
    if (strstr(error_text(error).text, "inequivalent arg"))
        fail(error, error->kind,
             "%s; someone else declared it: let it drain, delete it, and cirbus declares it anew",
             error_text(error).text);
    return false;
}

bool topology_declare_status(Broker *broker, Error *error) {
    amqp_table_entry_t arguments[] = {table_text("x-queue-type", "quorum"),
                                      table_number("x-max-length", MOST_QUESTIONS)};
    return declare(broker, QUEUE_STATUS, (amqp_table_t){COUNT_OF(arguments), arguments}, error);
}

const char *topology_declare_private(Broker *broker, Error *error) {
    const amqp_queue_declare_ok_t *declared = declare(broker, "", amqp_empty_table, error);
    return declared ? arena_copy(&broker->arena, declared->queue.bytes, declared->queue.len) : NULL;
}

bool topology_bind(Broker *broker, const char *queue, const char *exchange, const char *pattern,
                   Error *error) {
    amqp_queue_bind(broker->connection, CHANNEL, amqp_cstring_bytes(queue), amqp_cstring_bytes(exchange),
                    amqp_cstring_bytes(pattern), amqp_empty_table);
    return check_reply(broker, arena_printf(&broker->arena, "subscribe to exchange \"%s\"", exchange), error);
}

/* The code with which RabbitMQ closed the spare channel in answer to the last call, or 0. */
static int take_refusal(Broker *broker) {
    amqp_rpc_reply_t reply = amqp_get_rpc_reply(broker->connection);
    if (reply.reply_type != AMQP_RESPONSE_SERVER_EXCEPTION || reply.reply.id != AMQP_CHANNEL_CLOSE_METHOD)
        return 0;
    amqp_send_method(broker->connection, SPARE_CHANNEL, AMQP_CHANNEL_CLOSE_OK_METHOD,
                     &(amqp_channel_close_ok_t){0});
    return ((const amqp_channel_close_t *)reply.reply.decoded)->reply_code;
}

/* On a channel of its own, since a refusal ends that. */
bool topology_inspect(Broker *broker, const char *queue, QueueState *state, Error *error) {
    const char *doing = arena_printf(&broker->arena, "find queue \"%s\"", queue);
    *state = (QueueState){0};
    amqp_channel_open(broker->connection, SPARE_CHANNEL);
    if (!check_reply(broker, doing, error))
        return false;
    const amqp_queue_declare_ok_t *found =
        amqp_queue_declare(broker->connection, SPARE_CHANNEL, amqp_cstring_bytes(queue), true, false, false,
                           false, amqp_empty_table);
    int refusal = take_refusal(broker);
    if (refusal == AMQP_ACCESS_REFUSED)
        return true;
    if (refusal == AMQP_NOT_FOUND)
        return fail(error, ERROR_UNAVAILABLE,
                    "broker %s has no queue \"%s\"; \"cirbus serve\" declares it when it starts",
                    broker->address, queue);
    if (!check_reply(broker, doing, error))
        return false;
    *state = (QueueState){true, found->message_count, found->consumer_count};
    amqp_channel_close(broker->connection, SPARE_CHANNEL, AMQP_REPLY_SUCCESS);
    return true;
}
