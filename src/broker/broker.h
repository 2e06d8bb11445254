/* broker.h: a connection to RabbitMQ, with one channel. One thread owns each.
 *
 * After any call has failed the Broker can only be closed. ERROR_REFUSED then means that RabbitMQ objected to
 * what we did, and ERROR_UNAVAILABLE that it went away. */
#pragma once

#include <poll.h>

#include "base/error.h"
#include "broker/message.h"

typedef struct {
    const char *urls;            /* one or more, with commas between; tried in turn */
    const char *user, *password; /* each may be NULL, to take the URL's */
    const char *ca_file, *certificate_file, *key_file;
    int64_t heartbeat_ms;
} BrokerSettings;

/* Bytes of name and password together. If the broker hangs up on a longer login, that is CODE_TOO_LARGE.
 */
enum { LOGIN_THAT_ALWAYS_FITS = 3500 };
#define LONG_LOGIN_ADVICE                                                                                    \
    "the password may be too long for the broker; raise initial_frame_max in rabbitmq.conf"

typedef struct Broker Broker;

/* Finds what no retry can mend: a malformed URL, or a TLS file that cannot be used. */
bool broker_check_settings(const BrokerSettings *settings, Error *error);

/* `purpose` is shown in RabbitMQ's list of connections. */
Broker *broker_open(const BrokerSettings *settings, const char *purpose, Error *error);

/* Whether any of the addresses takes a connection. It does not log in. */
bool broker_is_reachable(const BrokerSettings *settings, Error *error);

/* Whatever was delivered and not acknowledged goes back to the head of its queue, in order. Takes NULL. */
void broker_close(Broker *broker);

/* Host, port and vhost, for messages. Never a password. */
const char *broker_address(const Broker *broker);

/* The name that the connection logged in with, or NULL if only its certificate knows. */
const char *broker_user(const Broker *broker);

/* Receiving */

typedef struct {
    enum {
        BROKER_QUIET, /* nothing more has arrived; wait on broker_socket */
        BROKER_DELIVERY,
        BROKER_RETURN, /* a mandatory message of ours that no queue took; its confirm still follows */
        BROKER_CONFIRM,
    } kind;
    Message *message;     /* for the first two; the caller frees it */
    uint64_t first, last; /* the sequence numbers confirmed, some of which may have been before */
    bool refused;
} BrokerEvent;

/* A `prefetch` of 0 means that deliveries need no acknowledgement. Bodies over `size_limit` go to disk. */
bool broker_consume(Broker *broker, const char *queue, int prefetch, size_t size_limit, Error *error);

/* The same, and takes even messages whose headers rabbitmq-c cannot decode. From here on the Broker can only
 * receive, settle, add consumers in this way, and close; and it does not notice a broker that has gone
 * silent. */
bool broker_consume_raw(Broker *broker, const char *queue, int prefetch, size_t size_limit, Error *error);

/* Never waits. Call it, or broker_keep_alive, a few times in each heartbeat. */
bool broker_next(Broker *broker, BrokerEvent *event, Error *error);

/* Waits for an event until `deadline`, by clock_millis; a signal ends the wait too. */
bool broker_await(Broker *broker, int64_t deadline, BrokerEvent *event, Error *error);

/* Whether part of a message has arrived, and the rest is still to come. */
bool broker_is_receiving(const Broker *broker);

/* Sends a heartbeat if one is due, without reading. */
bool broker_keep_alive(Broker *broker, Error *error);

struct pollfd broker_socket(const Broker *broker);

bool broker_acknowledge(Broker *broker, uint64_t tag, bool and_all_before, Error *error);

/* For just before closing. A channel holds acknowledgements back while a quorum queue is busy, and closing
 * would lose them; cancelling the subscription waits for the queue. Deliveries that are on their way then
 * go back ahead of those that we hold, so this is not for a queue whose order can be kept otherwise. */
void broker_flush_acknowledgements(Broker *broker);

/* Puts a delivery back at the head of its queue, which counts that against its delivery limit. */
bool broker_requeue(Broker *broker, uint64_t tag, Error *error);

/* Leaves a delivery to its queue's dead-letter exchange. */
bool broker_reject(Broker *broker, uint64_t tag, Error *error);

/* Publishing */

typedef struct {
    const char *exchange; /* NULL to publish to the queue that the routing key names */
    Bytes routing_key;
    bool mandatory;
    MessageProperties properties;
    Bytes body;
    const Message *body_of; /* if set, the body is this message's, wherever that is kept */
} OutgoingMessage;

bool broker_confirm_publishing(Broker *broker, Error *error);

/* Publishes a persistent message. Short strings are cut to the 255 bytes that AMQP allows. */
bool broker_publish(Broker *broker, const OutgoingMessage *outgoing, Error *error);

/* The number of the last message published, as confirms will name it. */
uint64_t broker_sequence(const Broker *broker);

/* The number up to which all have been confirmed, or refused, as far as broker_next has read. */
uint64_t broker_confirmed(const Broker *broker);

/* While the socket is corked, what is sent is held back to fill whole packets. */
void broker_cork(Broker *broker, bool is_corked);

/* Whether RabbitMQ has stopped reading from this connection, for want of memory or disk. */
bool broker_is_blocked(const Broker *broker);

/* Called now and then while a publish waits for RabbitMQ to read. Returning false gives up. */
void broker_on_stall(Broker *broker, bool (*callback)(void *), void *argument);
