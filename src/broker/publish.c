/* publish.c: a message to frames. They are sent one by one, and not by amqp_basic_publish, so that a body can
 * come from disk and so that a broker that has stopped reading cannot hold the thread without end. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "broker/connection.h"

enum { SHORT_STRING = 255, MAX_HEADERS = 16, BODY_FRAME = 65536, FRAME_OVERHEAD = 8, STALL_CHECK_MS = 200 };

bool broker_confirm_publishing(Broker *broker, Error *error) {
    broker->wants_confirms = true;
    amqp_confirm_select(broker->connection, CHANNEL);
    return broker_check_reply(broker, "ask for confirms", error);
}

uint64_t broker_sequence(const Broker *broker) {
    return broker->sequence;
}

uint64_t broker_confirmed(const Broker *broker) {
    return broker->sequence - broker->unconfirmed.length;
}

bool broker_is_blocked(const Broker *broker) {
    return broker->is_blocked;
}

void broker_on_stall(Broker *broker, bool (*callback)(void *), void *argument) {
    broker->on_stall = callback;
    broker->stall_argument = argument;
}

void broker_cork(Broker *broker, bool is_corked) {
    setsockopt(amqp_get_sockfd(broker->connection), IPPROTO_TCP, TCP_CORK, &(int){is_corked}, sizeof(int));
}

/* Under an alarm RabbitMQ reads nothing but still sends heartbeats, so unread input that keeps growing tells
 * an alarm, which is waited out, from a broker that hangs. */
static bool await_room(Broker *broker, Error *error) {
    struct pollfd socket = {.fd = amqp_get_sockfd(broker->connection), .events = POLLOUT};
    int64_t heard_at = 0;
    int unread = -1;
    while (poll(&socket, 1, STALL_CHECK_MS) <= 0) {
        int unread_before = unread;
        ioctl(socket.fd, FIONREAD, &unread);
        if (unread != unread_before)
            heard_at = clock_millis();
        if (clock_millis() - heard_at > 2 * broker->heartbeat_ms)
            return broker_check_status(broker, AMQP_STATUS_HEARTBEAT_TIMEOUT, error);
        if (broker->on_stall && !broker->on_stall(broker->stall_argument)) {
            broker->is_open = false;
            fail(error, ERROR_UNAVAILABLE, "broker %s is not taking messages", broker->address);
            return error_add_hint(error, "is it short of memory or disk?");
        }
    }
    return true;
}

static amqp_bytes_t short_string(Bytes bytes) {
    return to_amqp(text_truncate(bytes, SHORT_STRING));
}

static amqp_table_entry_t encode_header(const MessageHeader *header) {
    if (header->kind == HEADER_IS_TEXT)
        return (amqp_table_entry_t){amqp_cstring_bytes(header->name),
                                    {AMQP_FIELD_KIND_UTF8, {.bytes = to_amqp(header->text)}}};
    return header->kind == HEADER_IS_FLAG ? argument_flag(header->name)
                                          : argument_number(header->name, header->number);
}

static void set_text_property(amqp_basic_properties_t *properties, amqp_flags_t flag, amqp_bytes_t *member,
                              Bytes text) {
    *member = short_string(text);
    if (text.data)
        properties->_flags |= flag;
}

static bool send_properties(Broker *broker, const MessageProperties *from, size_t body_size, Error *error) {
    amqp_table_entry_t entries[MAX_HEADERS];
    amqp_basic_properties_t to = {._flags = AMQP_BASIC_DELIVERY_MODE_FLAG,
                                  .delivery_mode = AMQP_DELIVERY_PERSISTENT,
                                  .headers.entries = entries};
    set_text_property(&to, AMQP_BASIC_CONTENT_TYPE_FLAG, &to.content_type, from->content_type);
    set_text_property(&to, AMQP_BASIC_CORRELATION_ID_FLAG, &to.correlation_id, from->correlation_id);
    set_text_property(&to, AMQP_BASIC_REPLY_TO_FLAG, &to.reply_to, from->reply_to);
    set_text_property(&to, AMQP_BASIC_MESSAGE_ID_FLAG, &to.message_id, from->message_id);
    set_text_property(&to, AMQP_BASIC_TYPE_FLAG, &to.type, from->type);
    set_text_property(&to, AMQP_BASIC_USER_ID_FLAG, &to.user_id, from->user_id);
    to.timestamp = (uint64_t)from->timestamp;
    if (from->timestamp)
        to._flags |= AMQP_BASIC_TIMESTAMP_FLAG;
    if (from->headers)
        to._flags |= AMQP_BASIC_HEADERS_FLAG;
    for (const MessageHeader *header = from->headers; header && to.headers.num_entries < MAX_HEADERS;
         header = header->next)
        entries[to.headers.num_entries++] = encode_header(header);

    amqp_frame_t frame = {
        .frame_type = AMQP_FRAME_HEADER,
        .channel = CHANNEL,
        .payload.properties = {.class_id = AMQP_BASIC_CLASS, .body_size = body_size, .decoded = &to}};
    return broker_check_status(broker, amqp_send_frame(broker->connection, &frame), error);
}

/* With a `spool`, the bytes come from that file, and `body` gives only their number. */
static bool send_body(Broker *broker, Bytes body, FILE *spool, Error *error) {
    char from_disk[BODY_FRAME];
    size_t step = (broker->frame_size < BODY_FRAME ? broker->frame_size : BODY_FRAME) - FRAME_OVERHEAD;
    for (size_t at = 0; at < body.length; at += step) {
        size_t length = body.length - at < step ? body.length - at : step;
        if (spool && pread(fileno(spool), from_disk, length, (off_t)at) != (ssize_t)length) {
            broker->is_open = false;
            return fail(error, ERROR_UNAVAILABLE,
                        "could not read an oversized message back from its temporary file");
        }
        Bytes part = {spool ? from_disk : body.data + at, length};
        amqp_frame_t frame = {
            .frame_type = AMQP_FRAME_BODY, .channel = CHANNEL, .payload.body_fragment = to_amqp(part)};
        if (at > 0 && !await_room(broker, error))
            return false;
        if (!broker_check_status(broker, amqp_send_frame(broker->connection, &frame), error))
            return false;
    }
    return true;
}

bool broker_publish(Broker *broker, const OutgoingMessage *outgoing, Error *error) {
    const Message *original = outgoing->body_of;
    Bytes body = original ? (Bytes){original->body.data, original->size} : outgoing->body;
    amqp_basic_publish_t method = {.exchange = to_amqp(bytes_of(outgoing->exchange)),
                                   .routing_key = short_string(outgoing->routing_key),
                                   .mandatory = outgoing->mandatory};
    if (original && original->oversized && !original->spool) {
        fail(error, ERROR_REFUSED, "could not keep a message of %zu bytes in a temporary file",
             original->size);
        return error_add_hint(error, "is TMPDIR full?");
    }
    if (broker->wants_confirms) {
        broker->sequence++;
        buffer_add_char(&broker->unconfirmed, true);
    }
    if (!await_room(broker, error))
        return false;
    int status = amqp_send_method(broker->connection, CHANNEL, AMQP_BASIC_PUBLISH_METHOD, &method);
    if (!broker_check_status(broker, status, error))
        return false;
    if (!send_properties(broker, &outgoing->properties, body.length, error))
        return false;
    return send_body(broker, body, original ? original->spool : NULL, error);
}
