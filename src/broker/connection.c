#include "broker/connection.h"

#include <string.h>

#include "base/clock.h"

bool broker_check_status(Broker *broker, int status, Error *error) {
    if (status == AMQP_STATUS_OK)
        return true;
    broker->is_open = false;
    return fail(error, ERROR_UNAVAILABLE, "lost the connection to broker %s: %s", broker->address,
                amqp_error_string2(status));
}

bool close_reason_mentions(const amqp_method_t *method, const char *words) {
    const amqp_channel_close_t *close = method->decoded; /* a connection.close starts the same */
    return memmem(close->reply_text.bytes, close->reply_text.len, words, strlen(words)) != NULL;
}

static bool is_about_size(const amqp_method_t *method) {
    return close_reason_mentions(method, "message size");
}

static ErrorCode code_of_close(const amqp_method_t *method) {
    const amqp_channel_close_t *close = method->decoded;
    if (close->reply_code == AMQP_ACCESS_REFUSED && method->id == AMQP_CONNECTION_CLOSE_METHOD)
        return CODE_LOGIN;
    if (close->reply_code == AMQP_ACCESS_REFUSED || close->reply_code == AMQP_NOT_ALLOWED)
        return CODE_DENIED;
    return is_about_size(method) ? CODE_TOO_LARGE : CODE_NONE;
}

bool broker_fail_on_close(Broker *broker, const amqp_method_t *method, const char *doing, Error *error) {
    const amqp_channel_close_t *close = method->decoded;
    if (method->id == AMQP_CONNECTION_CLOSE_METHOD) {
        amqp_send_method(broker->connection, 0, AMQP_CONNECTION_CLOSE_OK_METHOD,
                         &(amqp_connection_close_ok_t){0});
        broker->is_open = false;
    }
    ErrorParts parts = {.kind =
                            close->reply_code == AMQP_CONNECTION_FORCED ? ERROR_UNAVAILABLE : ERROR_REFUSED,
                        .code = code_of_close(method)};
    if (is_about_size(method))
        parts.hint = "send less at a time, or raise max_message_size in rabbitmq.conf";
    return fail_with(error, parts, "could not %s: broker %s says: %.*s", doing, broker->address,
                     (int)close->reply_text.len, (const char *)close->reply_text.bytes);
}

bool broker_check_rpc(Broker *broker, amqp_rpc_reply_t reply, const char *doing, Error *error) {
    if (reply.reply_type == AMQP_RESPONSE_SERVER_EXCEPTION)
        return broker_fail_on_close(broker, &reply.reply, doing, error);
    if (reply.reply_type == AMQP_RESPONSE_NORMAL)
        return true;
    broker->is_open = false;
    return fail(error, ERROR_UNAVAILABLE, "could not %s: broker %s: %s", doing, broker->address,
                amqp_error_string2(reply.library_error));
}

bool broker_check_reply(Broker *broker, const char *doing, Error *error) {
    return broker_check_rpc(broker, amqp_get_rpc_reply(broker->connection), doing, error);
}

const char *broker_address(const Broker *broker) {
    return broker->address;
}

const char *broker_user(const Broker *broker) {
    return broker->user;
}

struct pollfd broker_socket(const Broker *broker) {
    return (struct pollfd){.fd = amqp_get_sockfd(broker->connection), .events = POLLIN};
}

bool broker_keep_alive(Broker *broker, Error *error) {
    if (clock_millis() - broker->kept_alive_at < broker->heartbeat_ms / 2)
        return true;
    broker->kept_alive_at = clock_millis();
    return broker_check_status(
        broker, amqp_send_frame(broker->connection, &(amqp_frame_t){.frame_type = AMQP_FRAME_HEARTBEAT}),
        error);
}
