#include "broker/topology.h"

#include "base/memory.h"
#include "broker/connection.h"
#include "broker/names.h"

/* Every lost connection counts against each message in flight, guilty or not, so the processor finds poison
 * messages by itself and RabbitMQ's limit is only a last resort. It has to be set: from version 4 the default
 * is 20, which would also let someone who looks at dead letters 20 times destroy them. */
enum { REQUEST_DELIVERY_LIMIT = 10000, DEAD_DELIVERY_LIMIT = 2000000000 };

enum { MOST_STATUS_REQUESTS = 1000 };

/* With "" for a name, the queue is private: the broker names it, and it goes with the connection. */
static const amqp_queue_declare_ok_t *declare_queue(Broker *broker, const char *queue, amqp_table_t arguments,
                                                    Error *error) {
    bool is_private = queue[0] == '\0';
    const amqp_queue_declare_ok_t *declared = amqp_queue_declare(
        broker->connection, CHANNEL, amqp_cstring_bytes(queue), /*passive=*/false, /*durable=*/!is_private,
        /*exclusive=*/is_private, /*auto_delete=*/is_private, arguments);
    if (!broker_check_reply(broker, arena_printf(&broker->arena, "declare queue \"%s\"", queue), error))
        return NULL;
    return declared;
}

/* Whether the last declaration failed because the queue exists with other arguments. */
static bool exists_otherwise(Broker *broker) {
    amqp_rpc_reply_t reply = amqp_get_rpc_reply(broker->connection);
    return reply.reply_type == AMQP_RESPONSE_SERVER_EXCEPTION &&
           close_reason_mentions(&reply.reply, "inequivalent arg");
}

static bool declare_exchange(Broker *broker, const char *name, Error *error) {
    amqp_exchange_declare(broker->connection, CHANNEL, amqp_cstring_bytes(name), amqp_cstring_bytes("topic"),
                          /*passive=*/false, /*durable=*/true, /*auto_delete=*/false, /*internal=*/false,
                          amqp_empty_table);
    return broker_check_reply(broker, arena_printf(&broker->arena, "declare exchange \"%s\"", name), error);
}

bool topology_declare_shared(Broker *broker, Error *error) {
    amqp_table_entry_t arguments[] = {argument_text("x-queue-type", "quorum"),
                                      argument_number("x-delivery-limit", DEAD_DELIVERY_LIMIT)};
    return declare_queue(broker, QUEUE_DEAD, (amqp_table_t){COUNT_OF(arguments), arguments}, error) &&
           declare_exchange(broker, EXCHANGE_REPLIES, error) &&
           declare_exchange(broker, EXCHANGE_EVENTS, error);
}

/* The broker's own dead-lettering is left at its default, at-most-once. At-least-once runs workers under one
 * supervisor for the node. A crash of one queue can end that, and then no such queue starts until RabbitMQ is
 * restarted. The dead letters that we publish are confirmed, and depend on neither. */
bool topology_declare_requests(Broker *broker, const char *queue, bool ordered, Error *error) {
    amqp_table_entry_t arguments[] = {
        argument_text("x-queue-type", "quorum"),
        argument_number("x-delivery-limit", REQUEST_DELIVERY_LIMIT),
        argument_text("x-dead-letter-exchange", ""),
        argument_text("x-dead-letter-routing-key", QUEUE_DEAD),
        argument_text("x-overflow", "reject-publish"), /* a length limit must not drop accepted requests */
        argument_flag("x-single-active-consumer"),
    };
    amqp_table_t table = {COUNT_OF(arguments), arguments};
    if (!ordered)
        table.num_entries--; /* leaves out x-single-active-consumer */
    if (declare_queue(broker, queue, table, error))
        return true;
    if (exists_otherwise(broker))
        error_add_hint(error,
                       "someone else declared it: let it drain, delete it, and cirbus declares it anew");
    return false;
}

bool topology_declare_status(Broker *broker, Error *error) {
    amqp_table_entry_t arguments[] = {argument_text("x-queue-type", "quorum"),
                                      argument_number("x-max-length", MOST_STATUS_REQUESTS)};
    return declare_queue(broker, QUEUE_STATUS, (amqp_table_t){COUNT_OF(arguments), arguments}, error);
}

const char *topology_declare_private(Broker *broker, Error *error) {
    const amqp_queue_declare_ok_t *declared = declare_queue(broker, "", amqp_empty_table, error);
    return declared ? arena_copy(&broker->arena, declared->queue.bytes, declared->queue.len) : NULL;
}

bool topology_bind(Broker *broker, const char *queue, const char *exchange, const char *pattern,
                   Error *error) {
    amqp_queue_bind(broker->connection, CHANNEL, amqp_cstring_bytes(queue), amqp_cstring_bytes(exchange),
                    amqp_cstring_bytes(pattern), amqp_empty_table);
    return broker_check_reply(broker, arena_printf(&broker->arena, "subscribe to exchange \"%s\"", exchange),
                              error);
}

bool topology_fail_no_queue(const Broker *broker, const char *queue, Error *error) {
    fail(error, ERROR_UNAVAILABLE, "broker %s has no queue \"%s\"", broker->address, queue);
    return error_add_hint(error, "\"cirbus serve\" declares it when it starts");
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
    if (!broker_check_reply(broker, doing, error))
        return false;
    const amqp_queue_declare_ok_t *found =
        amqp_queue_declare(broker->connection, SPARE_CHANNEL, amqp_cstring_bytes(queue), /*passive=*/true,
                           /*durable=*/false, /*exclusive=*/false, /*auto_delete=*/false, amqp_empty_table);
    int refusal = take_refusal(broker);
    if (refusal == AMQP_ACCESS_REFUSED)
        return true;
    if (refusal == AMQP_NOT_FOUND)
        return topology_fail_no_queue(broker, queue, error);
    if (!broker_check_reply(broker, doing, error))
        return false;
    *state =
        (QueueState){.is_known = true, .ready = found->message_count, .consumers = found->consumer_count};
    amqp_channel_close(broker->connection, SPARE_CHANNEL, AMQP_REPLY_SUCCESS);
    return true;
}
