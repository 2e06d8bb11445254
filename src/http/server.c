#include "http/server.h"

#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "http/peers.h"
#include "http/stream.h"
#include "http/upload.h"

enum {
    SPARE_CONNECTIONS = 256,
    CONNECTION_MEMORY = 4 * MOST_HEADER_BYTES,
    STREAM_BLOCK = 32768,
    BODY_START_BYTES = 65536,
    DRAIN_STEP_MICROS = 20000
};

struct HttpServer {
    struct MHD_Daemon *daemon;
    ServerSettings settings;
    HttpService service;
    Peers *peers;
};

/* An exchange, and how far it has come. */
typedef struct {
    Exchange exchange;
    HttpServer *server;
    Peer *peer;
    const char *target;
    size_t header_bytes;
    bool has_headers;
    int64_t deadline;
    Upload upload;
    Buffer body_start;     /* kept for the wording of a refusal */
    bool is_refusal_final; /* then the rest of the body is dropped */
} Passage;

static void note_connection(void *argument, struct MHD_Connection *connection, void **peer,
                            enum MHD_ConnectionNotificationCode what) {
    HttpServer *server = argument;
    if (what == MHD_CONNECTION_NOTIFY_STARTED)
        *peer = peers_add(server->peers,
                          MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                          server->settings.patience_ms);
    else
        peer_remove(*peer);
}

static void *begin(void *argument, const char *target, struct MHD_Connection *connection) {
    Passage *passage = memory_zeroed(sizeof *passage);
    HttpServer *server = passage->server = argument;
    passage->peer = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    passage->target = arena_text(&passage->exchange.arena, text_or(target, ""));
    passage->header_bytes = strlen(passage->target);
    passage->upload.service = &server->service;
    passage->exchange.path = passage->exchange.method = "";
    peer_enter(passage->peer, PEER_ASKING, clock_millis() + server->settings.patience_ms);
    return passage;
}

static void end(void *argument, struct MHD_Connection *connection, void **state,
                enum MHD_RequestTerminationCode how) {
    (void)connection, (void)how;
    const HttpService *service = &((HttpServer *)argument)->service;
    Passage *passage = *state;
    if (!passage)
        return;
    peer_enter(passage->peer, PEER_SERVED, 0);
    stream_finish(&passage->exchange);
    if (service->conclude)
        service->conclude(service->argument, &passage->exchange);
    peer_enter(passage->peer, PEER_IDLE, clock_millis() + IDLE_SECONDS * INT64_C(1000));
    upload_free(&passage->upload);
    buffer_free(&passage->body_start);
    exchange_free(&passage->exchange);
    free(passage);
    *state = NULL;
}

static enum MHD_Result take_header(void *argument, enum MHD_ValueKind kind, const char *name,
                                   const char *value) {
    (void)kind;
    Passage *passage = argument;
    Exchange *exchange = &passage->exchange;
    passage->header_bytes += strlen(name) + strlen(text_or(value, "")) + strlen(": \r\n");
    http_field_add(&exchange->arena, &exchange->headers, name, text_or(value, ""));
    return passage->header_bytes <= MOST_HEADER_BYTES ? MHD_YES : MHD_NO;
}

static const char *address_of(Arena *arena, struct MHD_Connection *connection) {
    const struct sockaddr *place =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    char host[NI_MAXHOST] = "";
    getnameinfo(place, place->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6),
                host, sizeof host, NULL, 0, NI_NUMERICHOST);
    return arena_text(arena, host);
}

static int64_t time_for(size_t bytes) {
    return (int64_t)bytes * 1000 / SLOWEST_BYTES_A_SECOND;
}

static ssize_t read_stream(void *argument, uint64_t offset, char *block, size_t size) {
    (void)offset;
    Passage *passage = argument;
    peer_enter(passage->peer, PEER_SERVED, 0);
    ssize_t length = stream_read(&passage->exchange, block, size);
    /* The socket takes more only once much of its buffer is free. */
    peer_enter(passage->peer, PEER_READING, clock_millis() + IDLE_SECONDS * INT64_C(1000));
    return length > 0    ? length
           : length == 0 ? MHD_CONTENT_READER_END_OF_STREAM
                         : MHD_CONTENT_READER_END_WITH_ERROR;
}

/* The exchange outlives it. */
static struct MHD_Response *make_response(Passage *passage, size_t size) {
    const Response *response = &passage->exchange.response;
    if (passage->exchange.stream)
        return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, read_stream, passage, NULL);
    if (!response->file)
        return MHD_create_response_from_buffer(size, response->body.data, MHD_RESPMEM_PERSISTENT);
    int copy = dup(fileno(response->file));
    return copy < 0 ? NULL : MHD_create_response_from_fd(size, copy);
}

static enum MHD_Result send_response(Passage *passage, struct MHD_Connection *connection) {
    const Response *response = &passage->exchange.response;
    size_t size = (size_t)response_size(response);
    struct MHD_Response *made = make_response(passage, size);
    if (!made)
        return MHD_NO;
    /* nginx would otherwise hold a stream back until its end. */
    if (passage->exchange.stream)
        MHD_add_response_header(made, "X-Accel-Buffering", "no");
    if (response->content_type)
        MHD_add_response_header(made, MHD_HTTP_HEADER_CONTENT_TYPE, response->content_type);
    for (const HttpField *header = response->headers; header; header = header->next)
        MHD_add_response_header(made, header->name, header->value);
    peer_enter(passage->peer, PEER_READING,
               clock_millis() + passage->server->settings.patience_ms + time_for(size));
    enum MHD_Result queued = MHD_queue_response(connection, response->status, made);
    MHD_destroy_response(made);
    return queued;
}

static void judge_headers(Passage *passage, int64_t body_size) {
    Exchange *exchange = &passage->exchange;
    const HttpService *service = &passage->server->service;
    if (peer_is_surplus(passage->peer)) {
        exchange_add_header(exchange, "Connection", "close");
        exchange_refuse(exchange, HTTP_UNAVAILABLE, "there are too many connections");
    } else if (passage->header_bytes > MOST_HEADER_BYTES) {
        exchange_refuse(exchange, HTTP_HEADERS_TOO_LARGE,
                        "the URL and the headers are over the limit of %d bytes", MOST_HEADER_BYTES);
    } else if (!exchange_read_target(exchange, passage->target)) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST,
                        "the URL must be UTF-8 with no control character, and a %% itself is written %%25");
    } else if (service->admit) {
        service->admit(service->argument, exchange);
    }
    if (!exchange->response.status)
        upload_fits(exchange, body_size);
}

/* A client that waits to be asked for its login is told at once. So is one whose body is too large, under
 * TLS, where a later refusal would have to wait for the body's end. */
static bool refusal_waits_for_body(const Passage *passage) {
    const Exchange *exchange = &passage->exchange;
    if (!exchange->refuse)
        return false;
    if (exchange->refusal.status == HTTP_UNAUTHORIZED && !http_field(exchange->headers, "Authorization"))
        return !http_field(exchange->headers, "Expect");
    return exchange->refusal.status != HTTP_TOO_LARGE || !passage->server->settings.certificate;
}

static void finish_refusal(Passage *passage) {
    Exchange *exchange = &passage->exchange;
    passage->is_refusal_final = true;
    if (!exchange->refuse || passage->body_start.length == 0)
        return;
    exchange->refuse(exchange, exchange->refusal.status, exchange->refusal.detail);
}

/* A response that is queued at this point ends the connection, so one to a request with no body waits for the
 * next call. */
static enum MHD_Result take_headers(Passage *passage, struct MHD_Connection *connection, const char *method) {
    Exchange *exchange = &passage->exchange;
    int64_t body_size = 0;
    passage->has_headers = true;
    if (!peer_enter(passage->peer, PEER_SERVED, 0))
        return MHD_NO;
    exchange->method = text_equal(method, "HEAD") ? "GET" : arena_text(&exchange->arena, method);
    exchange->peer = address_of(&exchange->arena, connection);
    MHD_get_connection_values(connection, MHD_HEADER_KIND, take_header, passage);
    text_parse_count(text_or(http_field(exchange->headers, "Content-Length"), "0"), &body_size);
    judge_headers(passage, body_size);
    if (body_size == 0 && !http_field(exchange->headers, "Transfer-Encoding"))
        return MHD_YES;
    passage->deadline = clock_millis() + passage->server->settings.patience_ms;
    peer_enter(passage->peer, PEER_ASKING, passage->deadline);
    if (!exchange->response.status || refusal_waits_for_body(passage))
        return MHD_YES;
    finish_refusal(passage);
    if (http_field(exchange->headers, "Expect"))
        return send_response(passage, connection);
    bool is_sent = peer_dismiss(passage->peer, &exchange->response);
    return is_sent || exchange->response.status != HTTP_TOO_LARGE ? MHD_YES
                                                                  : send_response(passage, connection);
}

static void keep_body_start(Passage *passage, Bytes part) {
    if (!passage->exchange.refuse)
        return;
    size_t room = BODY_START_BYTES - passage->body_start.length;
    buffer_append(&passage->body_start, part.data, part.length < room ? part.length : room);
    passage->exchange.body = buffer_bytes(&passage->body_start);
}

static void earn_time(Passage *passage, size_t bytes) {
    int64_t earned = passage->deadline + time_for(bytes);
    int64_t latest = clock_millis() + passage->server->settings.patience_ms;
    passage->deadline = earned < latest ? earned : latest;
    peer_enter(passage->peer, PEER_ASKING, passage->deadline);
}

/* The body of a request that has been refused is dropped, and earns no time. */
static void take_body(Passage *passage, Bytes part) {
    Exchange *exchange = &passage->exchange;
    if (passage->is_refusal_final)
        return;
    keep_body_start(passage, part);
    if (!exchange->response.status) {
        earn_time(passage, part.length);
        if (upload_add(&passage->upload, exchange, part))
            return;
        upload_free(&passage->upload);
    }
    if (exchange->refuse && passage->body_start.length < BODY_START_BYTES)
        return;
    finish_refusal(passage);
    peer_dismiss(passage->peer, &exchange->response);
}

static enum MHD_Result proceed(void *argument, struct MHD_Connection *connection, const char *path,
                               const char *method, const char *version, const char *part, size_t *part_size,
                               void **state) {
    (void)path, (void)version;
    const HttpService *service = &((HttpServer *)argument)->service;
    Passage *passage = *state;
    Exchange *exchange = &passage->exchange;
    if (!passage->has_headers)
        return take_headers(passage, connection, method);
    if (*part_size > 0) {
        take_body(passage, (Bytes){part, *part_size});
        *part_size = 0;
        return MHD_YES;
    }
    if (!peer_enter(passage->peer, PEER_SERVED, 0))
        return MHD_NO;
    if (!exchange->response.status && upload_finish(&passage->upload, exchange))
        service->answer(service->argument, exchange);
    else if (!passage->is_refusal_final)
        finish_refusal(passage);
    return send_response(passage, connection);
}

static struct MHD_Daemon *start_daemon(HttpServer *server) {
    const ServerSettings *settings = &server->settings;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)settings->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)settings->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)"NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL}};
    return MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
            (settings->certificate ? MHD_USE_TLS : 0),
        0, NULL, NULL, proceed, server, MHD_OPTION_LISTEN_SOCKET, settings->listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(settings->most_connections + SPARE_CONNECTIONS),
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY, MHD_OPTION_NOTIFY_CONNECTION,
        note_connection, server, MHD_OPTION_URI_LOG_CALLBACK, begin, server, MHD_OPTION_NOTIFY_COMPLETED, end,
        server, MHD_OPTION_ARRAY, settings->certificate ? tls : &tls[COUNT_OF(tls) - 1], MHD_OPTION_END);
}

HttpServer *http_server_start(const ServerSettings *settings, const HttpService *service, Error *error) {
    HttpServer *server = memory_zeroed(sizeof *server);
    *server = (HttpServer){NULL, *settings, *service,
                           peers_start(settings->most_connections, settings->certificate != NULL)};
    if ((server->daemon = start_daemon(server)))
        return server;
    if (settings->certificate)
        fail(error, ERROR_USAGE,
             "could not start TLS; the certificate and its key must be PEM, belong together, and have no "
             "passphrase");
    else
        fail(error, ERROR_REFUSED, "could not start the HTTP server");
    peers_stop(server->peers);
    free(server);
    return NULL;
}

int64_t http_server_connections(HttpServer *server) {
    return peers_count(server->peers);
}

bool http_server_drain(HttpServer *server, int64_t milliseconds) {
    shutdown(MHD_quiesce_daemon(server->daemon), SHUT_RDWR);
    for (int64_t deadline = clock_millis() + milliseconds; peers_are_busy(server->peers);
         usleep(DRAIN_STEP_MICROS))
        if (clock_millis() > deadline)
            return false;
    return true;
}

void http_server_stop(HttpServer *server) {
    if (!server)
        return;
    MHD_stop_daemon(server->daemon);
    peers_stop(server->peers);
    free(server);
}
