#include "broker/frames.h"

#include <errno.h>
#include <openssl/ssl.h>
#include <string.h>
#include <sys/socket.h>

enum { FRAME_START = 7, FRAME_END = 1, PROPERTIES_START = 12, READ_STEP = 65536, POOL_PAGE = 4096 };

static void note_session(const SSL *session, int where, int result) {
    (void)where, (void)result;
    ((Broker *)SSL_CTX_get_app_data(SSL_get_SSL_CTX(session)))->tls = (void *)session;
}

void frames_watch_tls(Broker *broker, amqp_socket_t *socket) {
    SSL_CTX *context = amqp_ssl_socket_get_context(socket);
    SSL_CTX_set_app_data(context, broker);
    SSL_CTX_set_info_callback(context, note_session);
}

static uint64_t number_at(const char *bytes, size_t width) {
    uint64_t number = 0;
    for (size_t i = 0; i < width; i++)
        number = number << 8 | (unsigned char)bytes[i];
    return number;
}

static int receive_some(Broker *broker) {
    char *room = buffer_reserve(&broker->input, READ_STEP);
    ssize_t count = broker->tls ? SSL_read(broker->tls, room, READ_STEP)
                                : recv(amqp_get_sockfd(broker->connection), room, READ_STEP, MSG_DONTWAIT);
    bool must_wait = broker->tls ? SSL_get_error(broker->tls, (int)count) == SSL_ERROR_WANT_READ
                                 : count < 0 && (errno == EAGAIN || errno == EINTR);
    buffer_commit(&broker->input, count > 0 ? (size_t)count : 0);
    return count > 0 ? AMQP_STATUS_OK : must_wait ? AMQP_STATUS_TIMEOUT : AMQP_STATUS_CONNECTION_CLOSED;
}

/* The length of the first unread frame, or 0 if not all of it is here. */
static size_t whole_frame(const Broker *broker) {
    size_t unread = broker->input.length - broker->input_used;
    size_t length = unread < FRAME_START
                        ? SIZE_MAX
                        : FRAME_START + number_at(broker->input.data + broker->input_used + 3, 4) + FRAME_END;
    return length <= unread ? length : 0;
}

static int await_frame(Broker *broker, int timeout_micros) {
    int status = AMQP_STATUS_OK;
    if (!whole_frame(broker) && broker->input_used > 0) {
        memmove(broker->input.data, broker->input.data + broker->input_used,
                broker->input.length - broker->input_used);
        buffer_truncate(&broker->input, broker->input.length - broker->input_used);
        broker->input_used = 0;
    }
    while (!whole_frame(broker) && status == AMQP_STATUS_OK) {
        struct pollfd socket = broker_socket(broker);
        if ((status = receive_some(broker)) == AMQP_STATUS_TIMEOUT &&
            poll(&socket, 1, timeout_micros / 1000) > 0)
            status = AMQP_STATUS_OK;
    }
    return status;
}

/* The bytes of a field's value of this type that start at `value`; SIZE_MAX if that cannot be told. */
static size_t field_size(char type, const char *value, size_t room) {
    static const char *const of_size[] = {"V", "tbB", "su", "", "Iif", "D", "", "", "lLdT"};
    for (size_t size = 0; type && size < sizeof of_size / sizeof *of_size; size++)
        if (strchr(of_size[size], type))
            return size;
    return type && strchr("SxAF", type) && room >= 4 ? 4 + number_at(value, 4) : SIZE_MAX;
}

/* Marks each header that is a table or an array as plain bytes, which are laid out alike. We use none of
 * them. */
static void flatten_headers(char *at, const char *end) {
    uint64_t flags = end - at >= 2 ? number_at(at, 2) : 0;
    at += 2;
    for (unsigned flag = AMQP_BASIC_CONTENT_TYPE_FLAG; flag > AMQP_BASIC_HEADERS_FLAG && at < end; flag >>= 1)
        at += flags & flag ? 1 + (unsigned char)*at : 0;
    if (!(flags & AMQP_BASIC_HEADERS_FLAG) || end - at < 4 || number_at(at, 4) > (uint64_t)(end - at - 4))
        return;
    end = at + 4 + number_at(at, 4);
    for (at += 4; at < end && end - at > 1 + (unsigned char)*at;) {
        char *type = at + 1 + (unsigned char)*at;
        size_t room = (size_t)(end - type - 1), size = field_size(*type, type + 1, room);
        if (size > room)
            return;
        if (*type == AMQP_FIELD_KIND_TABLE || *type == AMQP_FIELD_KIND_ARRAY)
            *type = AMQP_FIELD_KIND_BYTES;
        at = type + 1 + size;
    }
}

/* Properties that cannot be decoded even so count as absent. */
static void decode_properties(Broker *broker, char *payload, size_t length, amqp_frame_t *frame) {
    static amqp_basic_properties_t none;
    amqp_bytes_t encoded = {length - PROPERTIES_START, payload + PROPERTIES_START};
    flatten_headers(encoded.bytes, payload + length);
    frame->payload.properties.body_size = number_at(payload + 4, 8);
    if (amqp_decode_properties(AMQP_BASIC_CLASS, &broker->decoded, encoded,
                               &frame->payload.properties.decoded) != 0)
        frame->payload.properties.decoded = &none;
}

static int decode_frame(Broker *broker, amqp_frame_t *frame) {
    char *start = broker->input.data + broker->input_used, *payload = start + FRAME_START;
    size_t length = whole_frame(broker) - FRAME_START - FRAME_END;
    broker->input_used += whole_frame(broker);
    *frame =
        (amqp_frame_t){.frame_type = (uint8_t)start[0], .channel = (amqp_channel_t)number_at(start + 1, 2)};
    empty_amqp_pool(&broker->decoded);
    init_amqp_pool(&broker->decoded, POOL_PAGE);
    if (length < (frame->frame_type == AMQP_FRAME_METHOD   ? 4
                  : frame->frame_type == AMQP_FRAME_HEADER ? PROPERTIES_START
                                                           : 0))
        return AMQP_STATUS_BAD_AMQP_DATA;
    if (frame->frame_type == AMQP_FRAME_HEADER)
        decode_properties(broker, payload, length, frame);
    else
        frame->payload.body_fragment = (amqp_bytes_t){length, payload};
    if (frame->frame_type != AMQP_FRAME_METHOD)
        return AMQP_STATUS_OK;
    frame->payload.method.id = (amqp_method_number_t)number_at(payload, 4);
    return amqp_decode_method(frame->payload.method.id, &broker->decoded,
                              (amqp_bytes_t){length - 4, payload + 4}, &frame->payload.method.decoded);
}

int frame_read(Broker *broker, amqp_frame_t *frame, int timeout_micros) {
    amqp_maybe_release_buffers(broker->connection);
    if (!broker->reads_own_frames)
        return amqp_simple_wait_frame_noblock(broker->connection, frame,
                                              &(struct timeval){.tv_usec = timeout_micros});
    if (!broker_keep_alive(broker, &(Error){0}))
        return AMQP_STATUS_SOCKET_ERROR;
    int status = await_frame(broker, timeout_micros);
    return status == AMQP_STATUS_OK ? decode_frame(broker, frame) : status;
}
