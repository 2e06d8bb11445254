/* open.c: connecting to a broker, logging in, and opening the channel. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "broker/addresses.h"
#include "broker/frames.h"

enum {
    NO_CHANNEL_LIMIT = 0,
    FRAME_MAX = 131072,
    CONNECT_SECONDS = 5,
    RPC_SECONDS = 20,
    UNREAD_LIMIT_MS = 600000
};

static const char system_certificates[] = "/etc/ssl/certs/ca-certificates.crt";

static amqp_socket_t *new_tls_socket(amqp_connection_state_t connection, const BrokerSettings *settings,
                                     Error *error) {
    amqp_socket_t *socket = memory_require(amqp_ssl_socket_new(connection));
    amqp_ssl_socket_set_verify_peer(socket, true);
    amqp_ssl_socket_set_verify_hostname(socket, true);
    amqp_ssl_socket_set_ssl_versions(socket, AMQP_TLSv1_2, AMQP_TLSvLATEST);
    const char *authorities = text_or(settings->ca_file, system_certificates);
    if (amqp_ssl_socket_set_cacert(socket, authorities) != AMQP_STATUS_OK) {
        fail(error, ERROR_USAGE, "cannot load CA certificates from \"%s\"", authorities);
        error_add_hint(error, "set amqp-ca-file to a PEM file");
        return NULL;
    }
    const char *certificate = settings->certificate_file;
    const char *key = text_or(settings->key_file, certificate);
    if (certificate && amqp_ssl_socket_set_key(socket, certificate, key) != AMQP_STATUS_OK) {
        fail(error, ERROR_USAGE, "cannot load the client certificate \"%s\" with the key \"%s\"", certificate,
             key);
        return NULL;
    }
    return socket;
}

static bool check_tls_files(const BrokerSettings *settings, const BrokerAddress *address, Error *error) {
    if (address->parts.ssl) {
        amqp_connection_state_t connection = memory_require(amqp_new_connection());
        bool are_usable = new_tls_socket(connection, settings, error) != NULL;
        amqp_destroy_connection(connection);
        return are_usable;
    }
    if (!settings->ca_file && !settings->certificate_file)
        return true;
    fail(error, ERROR_USAGE, "a TLS file is set, but amqp-url is not encrypted");
    return error_add_hint(error, "use amqps://");
}

bool broker_check_settings(const BrokerSettings *settings, Error *error) {
    Arena arena = {0};
    const BrokerAddress *addresses = broker_addresses_parse(&arena, settings->urls, error);
    bool is_usable = addresses != NULL;
    for (const BrokerAddress *address = addresses; is_usable && address; address = address->next)
        is_usable = check_tls_files(settings, address, error);
    arena_free(&arena);
    return is_usable;
}

static const char *explain_socket_status(int status) {
    switch (status) {
    case AMQP_STATUS_SOCKET_ERROR:
        return "nothing accepts connections there";
    case AMQP_STATUS_SSL_PEER_VERIFY_FAILED:
        return "its certificate has expired, or is not signed by a CA in amqp-ca-file";
    case AMQP_STATUS_SSL_HOSTNAME_VERIFY_FAILED:
        return "its certificate is not for this hostname; connect by the DNS name that it states";
    default:
        return amqp_error_string2(status);
    }
}

static bool open_socket(Broker *broker, const BrokerSettings *settings, const BrokerAddress *address,
                        Error *error) {
    amqp_socket_t *socket = address->parts.ssl ? new_tls_socket(broker->connection, settings, error)
                                               : memory_require(amqp_tcp_socket_new(broker->connection));
    if (!socket)
        return false;
    broker->tls = NULL;
    if (address->parts.ssl)
        frames_watch_tls(broker, socket);
    int status = amqp_socket_open_noblock(socket, address->parts.host, address->parts.port,
                                          &(struct timeval){.tv_sec = CONNECT_SECONDS});
    if (status != AMQP_STATUS_OK)
        return fail(error, ERROR_UNAVAILABLE, "could not connect to broker %s: %s", broker->address,
                    explain_socket_status(status));
    /* rabbitmq-c's sends have no deadline of their own. */
    setsockopt(amqp_socket_get_sockfd(socket), IPPROTO_TCP, TCP_USER_TIMEOUT, &(int){UNREAD_LIMIT_MS},
               sizeof(int));
    return true;
}

static bool log_in(Broker *broker, const BrokerSettings *settings, const BrokerAddress *address,
                   const char *purpose, Error *error) {
    amqp_table_entry_t capabilities[] = {argument_flag("connection.blocked"),
                                         argument_flag("consumer_cancel_notify")};
    amqp_table_entry_t entries[] = {
        argument_text("connection_name", arena_printf(&broker->arena, "cirbus %s", purpose)),
        {amqp_cstring_bytes("capabilities"),
         {AMQP_FIELD_KIND_TABLE, {.table = {COUNT_OF(capabilities), capabilities}}}},
    };
    amqp_table_t properties = {COUNT_OF(entries), entries};
    bool by_certificate = settings->certificate_file && !settings->password && !address->has_password;
    const char *user = arena_text(&broker->arena, text_or(settings->user, address->parts.user));
    broker->user = by_certificate && !address->has_user ? NULL : user;
    amqp_set_handshake_timeout(broker->connection, &(struct timeval){.tv_sec = CONNECT_SECONDS});
    amqp_set_rpc_timeout(broker->connection, &(struct timeval){.tv_sec = RPC_SECONDS});
    const char *password = text_or(settings->password, address->parts.password);
    int heartbeat_seconds = (int)((settings->heartbeat_ms + 999) / 1000); /* rounded up */
    amqp_rpc_reply_t reply = amqp_login_with_properties(
        broker->connection, address->parts.vhost, NO_CHANNEL_LIMIT, FRAME_MAX, heartbeat_seconds, &properties,
        by_certificate ? AMQP_SASL_METHOD_EXTERNAL : AMQP_SASL_METHOD_PLAIN, user, password);
    if (broker_check_rpc(broker, reply, "log in", error))
        return true;
    /* RabbitMQ hangs up without a word on a login that is over its first frame's size. */
    bool has_hung_up =
        reply.reply_type == AMQP_RESPONSE_LIBRARY_EXCEPTION && reply.library_error != AMQP_STATUS_TIMEOUT;
    if (has_hung_up && strlen(user) + strlen(password) > LOGIN_THAT_ALWAYS_FITS) {
        error->code = CODE_TOO_LARGE;
        error_add_hint(error, LONG_LOGIN_ADVICE);
    }
    return false;
}

static bool open_channel(Broker *broker, Error *error) {
    amqp_connection_state_t connection = broker->connection;
    broker->is_open = true;
    broker->size_limit = SIZE_MAX;
    broker->frame_size = (size_t)amqp_get_frame_max(connection);
    broker->heartbeat_ms = 1000 * (int64_t)amqp_get_heartbeat(connection);
    /* RabbitMQ adds headers of its own, which can push a message's properties past the agreed frame size. */
    int status = amqp_tune_connection(connection, amqp_get_channel_max(connection), 2 * FRAME_MAX,
                                      amqp_get_heartbeat(connection));
    if (!broker_check_status(broker, status, error))
        return false;
    amqp_channel_open(connection, CHANNEL);
    return broker_check_reply(broker, "open a channel", error);
}

static bool connect_to(Broker *broker, const BrokerSettings *settings, const BrokerAddress *address,
                       Error *error) {
    const struct amqp_connection_info *parts = &address->parts;
    broker->address =
        arena_printf(&broker->arena, "%s:%d (vhost \"%s\")", parts->host, parts->port, parts->vhost);
    broker->connection = memory_require(amqp_new_connection());
    return open_socket(broker, settings, address, error);
}

Broker *broker_open(const BrokerSettings *settings, const char *purpose, Error *error) {
    Broker *broker = memory_zeroed(sizeof *broker);
    const BrokerAddress *addresses = broker_addresses_parse(&broker->arena, settings->urls, error);
    for (const BrokerAddress *address = addresses; address; address = address->next) {
        if (connect_to(broker, settings, address, error) &&
            log_in(broker, settings, address, purpose, error) && open_channel(broker, error))
            return broker;
        error->kind = ERROR_UNAVAILABLE;
        amqp_destroy_connection(broker->connection);
        /* A person's password is tried once. */
        if (settings->user && error->code == CODE_LOGIN)
            break;
    }
    arena_free(&broker->arena);
    free(broker);
    return NULL;
}

bool broker_is_reachable(const BrokerSettings *settings, Error *error) {
    Broker broker = {0};
    bool is_reached = false;
    const BrokerAddress *addresses = broker_addresses_parse(&broker.arena, settings->urls, error);
    for (const BrokerAddress *address = addresses; address && !is_reached; address = address->next) {
        is_reached = connect_to(&broker, settings, address, error);
        amqp_destroy_connection(broker.connection);
    }
    arena_free(&broker.arena);
    return is_reached;
}
