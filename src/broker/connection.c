#include "broker/connection.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/frames.h"

enum { FRAME_MAX = 131072, CONNECT_SECONDS = 5, RPC_SECONDS = 20, CLOSE_MS = 3000, UNREAD_LIMIT_MS = 600000 };

static const char system_certificates[] = "/etc/ssl/certs/ca-certificates.crt";

typedef struct Address {
    struct Address *next;
    struct amqp_connection_info parts;
    bool has_user, has_password;
} Address;

static bool parse_address(char *url, Address *address, Error *error) {
    const char *authority = text_or(strstr(url, "//"), url);
    const char *at = strchr(authority, '@'), *colon = strchr(authority, ':');
    address->has_user = at != NULL;
    address->has_password = at && colon && colon < at;
    if (amqp_parse_url(url, &address->parts) != AMQP_STATUS_OK)
        return fail(
            error, ERROR_USAGE,
            "amqp-url is malformed; expected amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://..., with "
            "special characters percent-encoded and no query; or give the password by amqp-password-file");
    if (address->parts.vhost[0] == '\0')
        address->parts.vhost = (char *)"/";
    return true;
}

/* A comma separates addresses only where another one starts, since a password may hold one too. */
static Address *parse_addresses(Arena *arena, const char *urls, Error *error) {
    Address *first = NULL, **tail = &first;
    for (char *url = arena_text(arena, urls), *rest; url; url = rest, tail = &(*tail)->next) {
        for (rest = strchr(url, ','); rest; rest = strchr(rest + 1, ',')) {
            const char *next = rest + 1 + strspn(rest + 1, " ");
            if (text_starts_with(next, "amqp://") || text_starts_with(next, "amqps://"))
                break;
        }
        if (rest)
            *rest++ = '\0';
        text_collapse(url);
        *tail = ARENA_NEW(arena, Address);
        if (!parse_address(url, *tail, error))
            return NULL;
    }
    return first;
}

static amqp_socket_t *new_tls_socket(amqp_connection_state_t connection, const BrokerSettings *settings,
                                     Error *error) {
    amqp_socket_t *socket = memory_require(amqp_ssl_socket_new(connection));
    const char *authorities = text_or(settings->ca_file, system_certificates);
    amqp_ssl_socket_set_verify_peer(socket, true);
    amqp_ssl_socket_set_verify_hostname(socket, true);
    amqp_ssl_socket_set_ssl_versions(socket, AMQP_TLSv1_2, AMQP_TLSvLATEST);
    const char *certificate = settings->certificate_file, *key = text_or(settings->key_file, certificate);
    if (amqp_ssl_socket_set_cacert(socket, authorities) != AMQP_STATUS_OK)
        fail(error, ERROR_USAGE, "cannot load CA certificates from \"%s\"; set amqp-ca-file to a PEM file",
             authorities);
    else if (certificate && amqp_ssl_socket_set_key(socket, certificate, key) != AMQP_STATUS_OK)
        fail(error, ERROR_USAGE, "cannot load the client certificate \"%s\" with the key \"%s\"", certificate,
             key);
    else
        return socket;
    return NULL;
}

bool broker_check_settings(const BrokerSettings *settings, Error *error) {
    Arena arena = {0};
    const Address *address = parse_addresses(&arena, settings->urls, error);
    bool usable = address != NULL;
    for (; usable && address; address = address->next) {
        amqp_connection_state_t connection = memory_require(amqp_new_connection());
        if (address->parts.ssl)
            usable = new_tls_socket(connection, settings, error) != NULL;
        else if (settings->ca_file || settings->certificate_file)
            usable =
                fail(error, ERROR_USAGE, "a TLS file is set, but amqp-url is not encrypted; use amqps://");
        amqp_destroy_connection(connection);
    }
    arena_free(&arena);
    return usable;
}

bool check_status(Broker *broker, int status, Error *error) {
    if (status == AMQP_STATUS_OK)
        return true;
    broker->is_open = false;
    return fail(error, ERROR_UNAVAILABLE, "lost the connection to broker %s: %s", broker->address,
                amqp_error_string2(status));
}

bool fail_on_close(Broker *broker, const amqp_method_t *method, const char *doing, Error *error) {
    const amqp_channel_close_t *close = method->decoded; /* a connection.close starts the same */
    if (method->id == AMQP_CONNECTION_CLOSE_METHOD) {
        amqp_send_method(broker->connection, 0, AMQP_CONNECTION_CLOSE_OK_METHOD,
                         &(amqp_connection_close_ok_t){0});
        broker->is_open = false;
    }
    static const char too_large[] = "message size";
    bool is_about_size = memmem(close->reply_text.bytes, close->reply_text.len, too_large, strlen(too_large));
    bool is_denied = close->reply_code == AMQP_ACCESS_REFUSED || close->reply_code == AMQP_NOT_ALLOWED;
    bool is_login = close->reply_code == AMQP_ACCESS_REFUSED && method->id == AMQP_CONNECTION_CLOSE_METHOD;
    return fail_as(is_login        ? CODE_LOGIN
                   : is_denied     ? CODE_DENIED
                   : is_about_size ? CODE_TOO_LARGE
                                   : CODE_NONE,
                   error, close->reply_code == AMQP_CONNECTION_FORCED ? ERROR_UNAVAILABLE : ERROR_REFUSED,
                   "could not %s: broker %s says: %.*s%s", doing, broker->address, (int)close->reply_text.len,
                   (const char *)close->reply_text.bytes,
                   is_about_size ? "; send less at a time, or raise max_message_size in rabbitmq.conf" : "");
}

static bool check_rpc(Broker *broker, amqp_rpc_reply_t reply, const char *doing, Error *error) {
    if (reply.reply_type == AMQP_RESPONSE_SERVER_EXCEPTION)
        return fail_on_close(broker, &reply.reply, doing, error);
    if (reply.reply_type == AMQP_RESPONSE_NORMAL)
        return true;
    broker->is_open = false;
    return fail(error, ERROR_UNAVAILABLE, "could not %s: broker %s: %s", doing, broker->address,
                amqp_error_string2(reply.library_error));
}

bool check_reply(Broker *broker, const char *doing, Error *error) {
    return check_rpc(broker, amqp_get_rpc_reply(broker->connection), doing, error);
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

static bool open_socket(Broker *broker, const BrokerSettings *settings, const Address *address,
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

static bool log_in(Broker *broker, const BrokerSettings *settings, const Address *address,
                   const char *purpose, Error *error) {
    amqp_table_entry_t capabilities[] = {table_flag("connection.blocked"),
                                         table_flag("consumer_cancel_notify")};
    amqp_table_entry_t entries[] = {
        table_text("connection_name", arena_printf(&broker->arena, "cirbus %s", purpose)),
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
    amqp_rpc_reply_t reply = amqp_login_with_properties(
        broker->connection, address->parts.vhost, 0, FRAME_MAX, (int)((settings->heartbeat_ms + 999) / 1000),
        &properties, by_certificate ? AMQP_SASL_METHOD_EXTERNAL : AMQP_SASL_METHOD_PLAIN, user, password);
    if (check_rpc(broker, reply, "log in", error))
        return true;
    /* RabbitMQ hangs up without a word on a login that is over its first frame's size. */
    bool has_hung_up =
        reply.reply_type == AMQP_RESPONSE_LIBRARY_EXCEPTION && reply.library_error != AMQP_STATUS_TIMEOUT;
    if (has_hung_up && strlen(user) + strlen(password) > LOGIN_THAT_ALWAYS_FITS)
        fail_as(CODE_TOO_LARGE, error, error->kind, "%s; " LONG_LOGIN_ADVICE, error_text(error).text);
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
    if (!check_status(broker, status, error))
        return false;
    amqp_channel_open(connection, CHANNEL);
    return check_reply(broker, "open a channel", error);
}

static bool connect_to(Broker *broker, const BrokerSettings *settings, const Address *address, Error *error) {
    const struct amqp_connection_info *parts = &address->parts;
    broker->address =
        arena_printf(&broker->arena, "%s:%d (vhost \"%s\")", parts->host, parts->port, parts->vhost);
    broker->connection = memory_require(amqp_new_connection());
    return open_socket(broker, settings, address, error);
}

Broker *broker_open(const BrokerSettings *settings, const char *purpose, Error *error) {
    Broker *broker = memory_zeroed(sizeof *broker);
    for (const Address *address = parse_addresses(&broker->arena, settings->urls, error); address;
         address = address->next) {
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
    for (const Address *address = parse_addresses(&broker.arena, settings->urls, error);
         address && !is_reached; address = address->next) {
        is_reached = connect_to(&broker, settings, address, error);
        amqp_destroy_connection(broker.connection);
    }
    arena_free(&broker.arena);
    return is_reached;
}

/* The library's own calls would keep every delivery that is still on its way in memory. */
static void call_discarding(Broker *broker, amqp_channel_t channel, amqp_method_number_t method, void *fields,
                            amqp_method_number_t answer) {
    int status = amqp_send_method(broker->connection, channel, method, fields);
    for (int64_t deadline = clock_millis() + CLOSE_MS;
         status == AMQP_STATUS_OK || status == AMQP_STATUS_TIMEOUT;) {
        amqp_frame_t frame;
        status = frame_read(broker, &frame, 100000);
        if (status == AMQP_STATUS_OK && frame.frame_type == AMQP_FRAME_METHOD &&
            frame.payload.method.id == answer)
            return;
        if (status == AMQP_STATUS_OK && frame.frame_type != AMQP_FRAME_HEARTBEAT)
            deadline = clock_millis() + CLOSE_MS;
        if (clock_millis() > deadline)
            return;
    }
}

void broker_flush_acknowledgements(Broker *broker) {
    if (broker->is_open && broker->consumer_tag)
        call_discarding(broker, CHANNEL, AMQP_BASIC_CANCEL_METHOD,
                        &(amqp_basic_cancel_t){amqp_cstring_bytes(broker->consumer_tag), false},
                        AMQP_BASIC_CANCEL_OK_METHOD);
}

void broker_close(Broker *broker) {
    if (!broker)
        return;
    if (broker->is_open && !broker->is_blocked)
        call_discarding(broker, 0, AMQP_CONNECTION_CLOSE_METHOD,
                        &(amqp_connection_close_t){.reply_code = AMQP_REPLY_SUCCESS,
                                                   .reply_text = amqp_cstring_bytes("")},
                        AMQP_CONNECTION_CLOSE_OK_METHOD);
    amqp_destroy_connection(broker->connection);
    message_free(broker->incoming);
    buffer_free(&broker->unconfirmed);
    buffer_free(&broker->input);
    empty_amqp_pool(&broker->decoded);
    arena_free(&broker->arena);
    free(broker);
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
    return check_status(
        broker, amqp_send_frame(broker->connection, &(amqp_frame_t){.frame_type = AMQP_FRAME_HEARTBEAT}),
        error);
}
