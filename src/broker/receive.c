/* receive.c: frames to events. The library's amqp_consume_message is not used: it allocates whatever size a
 * message claims, blocks in the middle of one, and stumbles over frames that are not deliveries. */
#include <string.h>

#include "base/clock.h"
#include "base/ids.h"
#include "broker/connection.h"
#include "broker/frames.h"

/* A queue takes a closed channel's messages back consumer by consumer, in the order of their tags. */
static amqp_bytes_t next_consumer_tag(Broker *broker) {
    Uuid random = id_random();
    broker->consumer_tag =
        arena_printf(&broker->arena, "%04d-%s", broker->consumer_count++, id_format(&random).text);
    return amqp_cstring_bytes(broker->consumer_tag);
}

bool broker_consume(Broker *broker, const char *queue, int prefetch, size_t size_limit, Error *error) {
    const char *doing = arena_printf(&broker->arena, "consume from queue \"%s\"", queue);
    broker->size_limit = size_limit;
    broker->rejects_undecodable = prefetch > 0;
    amqp_basic_qos(broker->connection, CHANNEL, 0, (uint16_t)prefetch, false);
    if (!broker_check_reply(broker, doing, error))
        return false;
    amqp_basic_consume(broker->connection, CHANNEL, amqp_cstring_bytes(queue), next_consumer_tag(broker),
                       /*no_local=*/false, /*no_ack=*/prefetch == 0, /*exclusive=*/false, amqp_empty_table);
    return broker_check_reply(broker, doing, error);
}

bool broker_consume_raw(Broker *broker, const char *queue, int prefetch, size_t size_limit, Error *error) {
    broker->size_limit = size_limit;
    broker->reads_own_frames = true;
    amqp_basic_qos_t limit = {.prefetch_count = (uint16_t)prefetch};
    amqp_basic_consume_t consume = {.queue = amqp_cstring_bytes(queue),
                                    .consumer_tag = next_consumer_tag(broker)};
    int status = amqp_send_method(broker->connection, CHANNEL, AMQP_BASIC_QOS_METHOD, &limit);
    if (status == AMQP_STATUS_OK)
        status = amqp_send_method(broker->connection, CHANNEL, AMQP_BASIC_CONSUME_METHOD, &consume);
    return broker_check_status(broker, status, error);
}

bool broker_acknowledge(Broker *broker, uint64_t tag, bool and_all_before, Error *error) {
    return broker_check_status(broker, amqp_basic_ack(broker->connection, CHANNEL, tag, and_all_before),
                               error);
}

bool broker_requeue(Broker *broker, uint64_t tag, Error *error) {
    return broker_check_status(broker, amqp_basic_reject(broker->connection, CHANNEL, tag, true), error);
}

bool broker_reject(Broker *broker, uint64_t tag, Error *error) {
    return broker_check_status(broker, amqp_basic_reject(broker->connection, CHANNEL, tag, false), error);
}

static Bytes copy_bytes(Message *message, amqp_bytes_t bytes) {
    return (Bytes){arena_copy(&message->arena, bytes.bytes, bytes.len), bytes.len};
}

/* Keeps texts, flags and whole numbers, which are all that we use. */
static void copy_header(Message *message, const amqp_table_entry_t *entry) {
    const char *name = copy_bytes(message, entry->key).data;
    const amqp_field_value_t *field = &entry->value;
    if (field->kind == AMQP_FIELD_KIND_UTF8 || field->kind == AMQP_FIELD_KIND_BYTES)
        properties_add_text(&message->arena, &message->properties, name,
                            copy_bytes(message, field->value.bytes));
    else if (field->kind == AMQP_FIELD_KIND_I64 || field->kind == AMQP_FIELD_KIND_I32)
        properties_add_number(&message->arena, &message->properties, name,
                              field->kind == AMQP_FIELD_KIND_I64 ? field->value.i64 : field->value.i32);
    else if (field->kind == AMQP_FIELD_KIND_BOOLEAN && field->value.boolean)
        properties_add_flag(&message->arena, &message->properties, name);
}

static void copy_properties(Message *message, const amqp_basic_properties_t *from) {
#define COPY(member, flag) (from->_flags & (flag) ? copy_bytes(message, from->member) : (Bytes){0})
    message->properties = (MessageProperties){
        .content_type = COPY(content_type, AMQP_BASIC_CONTENT_TYPE_FLAG),
        .correlation_id = COPY(correlation_id, AMQP_BASIC_CORRELATION_ID_FLAG),
        .reply_to = COPY(reply_to, AMQP_BASIC_REPLY_TO_FLAG),
        .message_id = COPY(message_id, AMQP_BASIC_MESSAGE_ID_FLAG),
        .type = COPY(type, AMQP_BASIC_TYPE_FLAG),
        .user_id = COPY(user_id, AMQP_BASIC_USER_ID_FLAG),
        .timestamp = from->_flags & AMQP_BASIC_TIMESTAMP_FLAG ? (int64_t)from->timestamp : 0,
    };
#undef COPY
    message->priority = from->_flags & AMQP_BASIC_PRIORITY_FLAG ? from->priority : NO_PRIORITY;
    if (!(from->_flags & AMQP_BASIC_HEADERS_FLAG))
        return;
    for (int i = 0; i < from->headers.num_entries; i++)
        copy_header(message, &from->headers.entries[i]);
}

static void start_message(Broker *broker, uint64_t tag, amqp_bytes_t routing_key, bool is_return) {
    message_free(broker->incoming);
    broker->incoming = message_new();
    broker->incoming->tag = tag;
    broker->incoming->routing_key = copy_bytes(broker->incoming, routing_key);
    broker->incoming_received = 0;
    broker->incoming_is_return = is_return;
}

static BrokerEvent take_confirm(Broker *broker, uint64_t sequence, bool and_all_before, bool refused) {
    Buffer *flags = &broker->unconfirmed;
    uint64_t before = broker_confirmed(broker);
    uint64_t first = and_all_before ? before + 1 : sequence;
    for (uint64_t number = first; number > before && number <= sequence && number <= broker->sequence;
         number++)
        flags->data[number - before - 1] = false;
    size_t settled = 0;
    while (settled < flags->length && !flags->data[settled])
        settled++;
    if (settled > 0)
        memmove(flags->data, flags->data + settled, flags->length - settled);
    buffer_truncate(flags, flags->length - settled);
    return (BrokerEvent){.kind = BROKER_CONFIRM, .first = first, .last = sequence, .refused = refused};
}

static bool take_method(Broker *broker, const amqp_method_t *method, BrokerEvent *event, Error *error) {
    const amqp_basic_deliver_t *deliver = method->decoded;
    const amqp_basic_ack_t *ack = method->decoded;
    const amqp_basic_nack_t *nack = method->decoded;
    switch (method->id) {
    case AMQP_BASIC_DELIVER_METHOD:
        start_message(broker, deliver->delivery_tag, deliver->routing_key, false);
        broker->incoming->is_redelivered = deliver->redelivered;
        return true;
    case AMQP_BASIC_RETURN_METHOD:
        start_message(broker, 0, ((const amqp_basic_return_t *)method->decoded)->routing_key, true);
        return true;
    case AMQP_BASIC_ACK_METHOD:
        *event = take_confirm(broker, ack->delivery_tag, ack->multiple, false);
        return true;
    case AMQP_BASIC_NACK_METHOD:
        *event = take_confirm(broker, nack->delivery_tag, nack->multiple, true);
        return true;
    case AMQP_CONNECTION_BLOCKED_METHOD:
    case AMQP_CONNECTION_UNBLOCKED_METHOD:
        broker->is_blocked = method->id == AMQP_CONNECTION_BLOCKED_METHOD;
        return true;
    case AMQP_BASIC_CANCEL_METHOD:
        fail(error, ERROR_UNAVAILABLE, "broker %s ended our subscription", broker->address);
        return error_add_hint(error, "was the queue deleted?");
    case AMQP_CHANNEL_CLOSE_METHOD:
    case AMQP_CONNECTION_CLOSE_METHOD:
        return broker_fail_on_close(broker, method, "go on", error);
    default:
        return true;
    }
}

static void take_content(Broker *broker, const amqp_frame_t *frame, BrokerEvent *event) {
    Message *message = broker->incoming;
    if (frame->frame_type == AMQP_FRAME_HEADER) {
        copy_properties(message, frame->payload.properties.decoded);
        message_expect_body(message, frame->payload.properties.body_size, broker->size_limit);
    } else {
        message_add_to_body(message,
                            (Bytes){frame->payload.body_fragment.bytes, frame->payload.body_fragment.len});
        broker->incoming_received += frame->payload.body_fragment.len;
    }
    if (broker->incoming_received < message->size)
        return;
    *event = (BrokerEvent){.kind = broker->incoming_is_return ? BROKER_RETURN : BROKER_DELIVERY,
                           .message = message};
    broker->incoming = NULL;
}

bool broker_next(Broker *broker, BrokerEvent *event, Error *error) {
    *event = (BrokerEvent){.kind = BROKER_QUIET};
    while (event->kind == BROKER_QUIET) {
        amqp_frame_t frame;
        /* With a timeout of exactly zero the library would never notice missed heartbeats. */
        int status = frame_read(broker, &frame, 1);
        if (status == AMQP_STATUS_TIMEOUT)
            return true;
        /* Headers that the library cannot decode would come back for ever. */
        if (status == AMQP_STATUS_BAD_AMQP_DATA && broker->incoming && broker->incoming->tag &&
            broker->rejects_undecodable)
            broker_reject(broker, broker->incoming->tag, error);
        if (!broker_check_status(broker, status, error))
            return false;
        if (frame.frame_type == AMQP_FRAME_METHOD &&
            !take_method(broker, &frame.payload.method, event, error))
            return false;
        if (broker->incoming &&
            (frame.frame_type == AMQP_FRAME_HEADER || frame.frame_type == AMQP_FRAME_BODY))
            take_content(broker, &frame, event);
    }
    return true;
}

bool broker_await(Broker *broker, int64_t deadline, BrokerEvent *event, Error *error) {
    enum { LONGEST_WAIT_MS = 250 };
    for (;;) {
        if (!broker_next(broker, event, error))
            return false;
        int64_t left_ms = deadline - clock_millis();
        if (event->kind != BROKER_QUIET || left_ms <= 0)
            return true;
        struct pollfd socket = broker_socket(broker);
        int wait_ms = left_ms < LONGEST_WAIT_MS ? (int)left_ms : LONGEST_WAIT_MS;
        bool is_interrupted = poll(&socket, 1, wait_ms) < 0;
        if (is_interrupted)
            return true;
    }
}

bool broker_is_receiving(const Broker *broker) {
    return broker->incoming != NULL;
}
