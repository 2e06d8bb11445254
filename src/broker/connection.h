/* connection.h: the inside of a Broker. Private to broker/. */
#pragma once

#if __has_include(<rabbitmq-c/amqp.h>)
#include <rabbitmq-c/amqp.h>
#include <rabbitmq-c/ssl_socket.h>
#include <rabbitmq-c/tcp_socket.h>
#else
#include <amqp.h>
#include <amqp_ssl_socket.h>
#include <amqp_tcp_socket.h>
#endif

#include <sys/time.h>

#include "broker/broker.h"

enum { CHANNEL = 1, SPARE_CHANNEL = 2 };

struct Broker {
    Arena arena;
    amqp_connection_state_t connection;
    const char *address, *user;
    int64_t heartbeat_ms, kept_alive_at;
    bool is_open; /* and has not failed */
    bool is_blocked;

    bool reads_own_frames; /* the next four are for that; see frames.h */
    void *tls;
    Buffer input;
    size_t input_used;
    amqp_pool_t decoded;

    const char *consumer_tag; /* the latest */
    int consumer_count;
    size_t size_limit;
    bool rejects_undecodable;
    Message *incoming; /* while its frames arrive */
    size_t incoming_received;
    bool incoming_is_return;

    size_t frame_size;
    bool wants_confirms;
    uint64_t sequence;
    Buffer unconfirmed; /* a byte, 1 while it is unconfirmed, for each message from the first that is
                           unconfirmed to the last published */
    bool (*on_stall)(void *);
    void *stall_argument;
};

/* Each passes success on, and otherwise fills `error` and marks the Broker as failed. */
bool broker_check_status(Broker *broker, int status, Error *error);
bool broker_check_rpc(Broker *broker, amqp_rpc_reply_t reply, const char *doing, Error *error);
bool broker_check_reply(Broker *broker, const char *doing, Error *error); /* to the last call */

/* Whether the text of a channel.close or connection.close from RabbitMQ has these words. Its reply codes are
 * too few to tell the causes apart. */
bool close_reason_mentions(const amqp_method_t *method, const char *words);

/* For a channel.close or connection.close from RabbitMQ. Returns false. */
bool broker_fail_on_close(Broker *broker, const amqp_method_t *method, const char *doing, Error *error);

static inline amqp_bytes_t to_amqp(Bytes bytes) {
    return (amqp_bytes_t){bytes.length, (void *)(bytes.data ? bytes.data : "")};
}

static inline amqp_table_entry_t argument_text(const char *name, const char *text) {
    return (amqp_table_entry_t){amqp_cstring_bytes(name),
                                {AMQP_FIELD_KIND_UTF8, {.bytes = amqp_cstring_bytes(text)}}};
}

static inline amqp_table_entry_t argument_number(const char *name, int64_t number) {
    return (amqp_table_entry_t){amqp_cstring_bytes(name), {AMQP_FIELD_KIND_I64, {.i64 = number}}};
}

static inline amqp_table_entry_t argument_flag(const char *name) {
    return (amqp_table_entry_t){amqp_cstring_bytes(name), {AMQP_FIELD_KIND_BOOLEAN, {.boolean = true}}};
}
