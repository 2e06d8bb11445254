#include "broker/frames.h"

#include <errno.h>
#include <openssl/ssl.h>
#include <string.h>
#include <sys/socket.h>

#include "base/memory.h"

/* The widths of AMQP's numbers, in bytes. */
enum { SHORT_SIZE = 2, LONG_SIZE = 4, LONG_LONG_SIZE = 8 };

/* A frame is its type, channel and payload size, the payload, and an end mark. */
enum { CHANNEL_OFFSET = 1, PAYLOAD_SIZE_OFFSET = 3, PAYLOAD_OFFSET = 7, END_MARK_SIZE = 1 };

/* Within the payload of a method, and of a content header. */
enum { METHOD_ID_SIZE = 4, BODY_SIZE_OFFSET = 4, PROPERTIES_OFFSET = 12 };

enum { READ_STEP = 65536, POOL_PAGE = 4096 };

static void note_session(const SSL *session, int where, int result) {
    (void)where;
    (void)result;
    Broker *broker = SSL_CTX_get_app_data(SSL_get_SSL_CTX(session));
    broker->tls = (void *)session;
}

void frames_watch_tls(Broker *broker, amqp_socket_t *socket) {
    SSL_CTX *context = amqp_ssl_socket_get_context(socket);
    SSL_CTX_set_app_data(context, broker);
    SSL_CTX_set_info_callback(context, note_session);
}

static uint64_t read_big_endian(const char *bytes, size_t width) {
    uint64_t number = 0;
    for (size_t i = 0; i < width; i++)
        number = number << 8 | (unsigned char)bytes[i];
    return number;
}

static int receive_some(Broker *broker) {
    char *room = buffer_reserve(&broker->input, READ_STEP);
    ssize_t count;
    bool must_wait;
    if (broker->tls) {
        count = SSL_read(broker->tls, room, READ_STEP);
        must_wait = SSL_get_error(broker->tls, (int)count) == SSL_ERROR_WANT_READ;
    } else {
        count = recv(amqp_get_sockfd(broker->connection), room, READ_STEP, MSG_DONTWAIT);
        must_wait = count < 0 && (errno == EAGAIN || errno == EINTR);
    }
    buffer_commit(&broker->input, count > 0 ? (size_t)count : 0);
    if (count > 0)
        return AMQP_STATUS_OK;
    return must_wait ? AMQP_STATUS_TIMEOUT : AMQP_STATUS_CONNECTION_CLOSED;
}

/* The length of the first unread frame, or 0 if not all of it is here. */
static size_t whole_frame_length(const Broker *broker) {
    size_t unread = broker->input.length - broker->input_used;
    if (unread < PAYLOAD_OFFSET)
        return 0;
    const char *start = broker->input.data + broker->input_used;
    size_t length = PAYLOAD_OFFSET + read_big_endian(start + PAYLOAD_SIZE_OFFSET, LONG_SIZE) + END_MARK_SIZE;
    return length <= unread ? length : 0;
}

static void discard_used_input(Broker *broker) {
    size_t unread = broker->input.length - broker->input_used;
    memmove(broker->input.data, broker->input.data + broker->input_used, unread);
    buffer_truncate(&broker->input, unread);
    broker->input_used = 0;
}

static int await_frame(Broker *broker, int timeout_micros) {
    if (whole_frame_length(broker) == 0 && broker->input_used > 0)
        discard_used_input(broker);
    while (whole_frame_length(broker) == 0) {
        int status = receive_some(broker);
        if (status == AMQP_STATUS_TIMEOUT) {
            struct pollfd socket = broker_socket(broker);
            if (poll(&socket, 1, timeout_micros / 1000) <= 0)
                return status;
        } else if (status != AMQP_STATUS_OK) {
            return status;
        }
    }
    return AMQP_STATUS_OK;
}

/* The bytes of a field's value of this type that start at `value`; SIZE_MAX if that cannot be told. */
static size_t field_size(char type, const char *value, size_t room) {
    static const char *const types_by_size[] = {"V", "tbB", "su", "", "Iif", "D", "", "", "lLdT"};
    static const char types_with_length[] = "SxAF";
    if (type == '\0')
        return SIZE_MAX;
    for (size_t size = 0; size < COUNT_OF(types_by_size); size++)
        if (strchr(types_by_size[size], type))
            return size;
    if (strchr(types_with_length, type) && room >= LONG_SIZE)
        return LONG_SIZE + read_big_endian(value, LONG_SIZE);
    return SIZE_MAX;
}

/* With the byte that gives its length. */
static ptrdiff_t short_string_size(const char *at) {
    return 1 + (unsigned char)*at;
}

/* Where the table of headers starts within a message's properties, with its length; NULL if there is none, or
 * it overruns them. */
static char *find_headers(char *properties, const char *end) {
    if (end - properties < SHORT_SIZE)
        return NULL;
    uint64_t flags = read_big_endian(properties, SHORT_SIZE);
    if (!(flags & AMQP_BASIC_HEADERS_FLAG))
        return NULL;
    char *at = properties + SHORT_SIZE;
    for (unsigned flag = AMQP_BASIC_CONTENT_TYPE_FLAG; flag > AMQP_BASIC_HEADERS_FLAG && at < end; flag >>= 1)
        if (flags & flag)
            at += short_string_size(at);
    if (end - at < LONG_SIZE || read_big_endian(at, LONG_SIZE) > (uint64_t)(end - at - LONG_SIZE))
        return NULL;
    return at;
}

/* Marks each header that is a table or an array as plain bytes, which are laid out alike. We use none of
 * them. */
static void flatten_headers(char *table) {
    char *name = table + LONG_SIZE;
    const char *end = name + read_big_endian(table, LONG_SIZE);
    while (name < end && end - name > short_string_size(name)) {
        char *type = name + short_string_size(name);
        char *value = type + 1;
        size_t room = (size_t)(end - value);
        size_t size = field_size(*type, value, room);
        if (size > room)
            return;
        if (*type == AMQP_FIELD_KIND_TABLE || *type == AMQP_FIELD_KIND_ARRAY)
            *type = AMQP_FIELD_KIND_BYTES;
        name = value + size;
    }
}

/* Properties that cannot be decoded even so count as absent. */
static int decode_header(Broker *broker, char *payload, size_t length, amqp_frame_t *frame) {
    static amqp_basic_properties_t none;
    if (length < PROPERTIES_OFFSET)
        return AMQP_STATUS_BAD_AMQP_DATA;
    amqp_bytes_t encoded = {length - PROPERTIES_OFFSET, payload + PROPERTIES_OFFSET};
    char *headers = find_headers(encoded.bytes, payload + length);
    if (headers)
        flatten_headers(headers);
    frame->payload.properties.body_size = read_big_endian(payload + BODY_SIZE_OFFSET, LONG_LONG_SIZE);
    if (amqp_decode_properties(AMQP_BASIC_CLASS, &broker->decoded, encoded,
                               &frame->payload.properties.decoded) != 0)
        frame->payload.properties.decoded = &none;
    return AMQP_STATUS_OK;
}

static int decode_method(Broker *broker, char *payload, size_t length, amqp_method_t *method) {
    if (length < METHOD_ID_SIZE)
        return AMQP_STATUS_BAD_AMQP_DATA;
    method->id = (amqp_method_number_t)read_big_endian(payload, METHOD_ID_SIZE);
    amqp_bytes_t fields = {length - METHOD_ID_SIZE, payload + METHOD_ID_SIZE};
    return amqp_decode_method(method->id, &broker->decoded, fields, &method->decoded);
}

static int decode_frame(Broker *broker, amqp_frame_t *frame) {
    char *start = broker->input.data + broker->input_used;
    size_t frame_length = whole_frame_length(broker);
    char *payload = start + PAYLOAD_OFFSET;
    size_t length = frame_length - PAYLOAD_OFFSET - END_MARK_SIZE;
    broker->input_used += frame_length;
    *frame = (amqp_frame_t){.frame_type = (uint8_t)start[0],
                            .channel = (amqp_channel_t)read_big_endian(start + CHANNEL_OFFSET, SHORT_SIZE)};
    empty_amqp_pool(&broker->decoded);
    init_amqp_pool(&broker->decoded, POOL_PAGE);
    if (frame->frame_type == AMQP_FRAME_METHOD)
        return decode_method(broker, payload, length, &frame->payload.method);
    if (frame->frame_type == AMQP_FRAME_HEADER)
        return decode_header(broker, payload, length, frame);
    frame->payload.body_fragment = (amqp_bytes_t){length, payload};
    return AMQP_STATUS_OK;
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
