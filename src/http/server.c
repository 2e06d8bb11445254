#include "http/server.h"

#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/text.h"
#include "http/connections.h"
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
    ConnectionList *connections;
};

/* An exchange, and how far it has come. */
typedef struct {
    Exchange exchange;
    HttpServer *server;
    HttpConnection *connection;
    const char *target;
    size_t header_bytes;
    bool has_headers;
    int64_t deadline;
    Upload upload;
    Buffer body_start;     /* kept for the wording of a refusal */
    bool is_refusal_final; /* then the rest of the body is dropped */
} RequestState;

static void on_connection_change(void *argument, struct MHD_Connection *mhd, void **connection,
                                 enum MHD_ConnectionNotificationCode what) {
    HttpServer *server = argument;
    if (what == MHD_CONNECTION_NOTIFY_STARTED)
        *connection = connections_add(
            server->connections, MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
            server->settings.patience_ms);
    else
        connection_remove(*connection);
}

static void *on_request_start(void *argument, const char *target, struct MHD_Connection *mhd) {
    RequestState *request = memory_zeroed(sizeof *request);
    HttpServer *server = argument;
    request->server = server;
    request->connection = MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    request->target = arena_text(&request->exchange.arena, text_or(target, ""));
    request->header_bytes = strlen(request->target);
    request->upload.service = &server->service;
    request->exchange.path = "";
    request->exchange.method = "";
    connection_set_state(request->connection, CONNECTION_RECEIVING,
                         clock_millis() + server->settings.patience_ms);
    return request;
}

static void on_request_end(void *argument, struct MHD_Connection *mhd, void **state,
                           enum MHD_RequestTerminationCode how) {
    (void)mhd;
    (void)how;
    const HttpService *service = &((HttpServer *)argument)->service;
    RequestState *request = *state;
    if (!request)
        return;
    connection_set_state(request->connection, CONNECTION_PROCESSING, 0);
    stream_finish(&request->exchange);
    if (service->finish)
        service->finish(service->argument, &request->exchange);
    connection_set_state(request->connection, CONNECTION_IDLE, clock_millis() + IDLE_SECONDS * INT64_C(1000));
    upload_free(&request->upload);
    buffer_free(&request->body_start);
    exchange_free(&request->exchange);
    free(request);
    *state = NULL;
}

static enum MHD_Result on_header(void *argument, enum MHD_ValueKind kind, const char *name,
                                 const char *value) {
    (void)kind;
    RequestState *request = argument;
    Exchange *exchange = &request->exchange;
    request->header_bytes += strlen(name) + strlen(text_or(value, "")) + strlen(": \r\n");
    http_field_add(&exchange->arena, &exchange->headers, name, text_or(value, ""));
    return request->header_bytes <= MOST_HEADER_BYTES ? MHD_YES : MHD_NO;
}

static const char *client_address(Arena *arena, struct MHD_Connection *mhd) {
    const struct sockaddr *address =
        MHD_get_connection_info(mhd, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    char host[NI_MAXHOST] = "";
    getnameinfo(address,
                address->sa_family == AF_INET ? sizeof(struct sockaddr_in) : sizeof(struct sockaddr_in6),
                host, sizeof host, NULL, 0, NI_NUMERICHOST);
    return arena_text(arena, host);
}

static int64_t transfer_time_ms(size_t bytes) {
    return (int64_t)bytes * 1000 / SLOWEST_BYTES_A_SECOND;
}

static ssize_t read_stream(void *argument, uint64_t offset, char *block, size_t size) {
    (void)offset;
    RequestState *request = argument;
    connection_set_state(request->connection, CONNECTION_PROCESSING, 0);
    ssize_t length = stream_read(&request->exchange, block, size);
    /* The socket takes more only once much of its buffer is free. */
    connection_set_state(request->connection, CONNECTION_SENDING,
                         clock_millis() + IDLE_SECONDS * INT64_C(1000));
    if (length < 0)
        return MHD_CONTENT_READER_END_WITH_ERROR;
    if (length == 0)
        return MHD_CONTENT_READER_END_OF_STREAM;
    return length;
}

/* The exchange outlives it. */
static struct MHD_Response *make_response(RequestState *request, size_t size) {
    const Response *response = &request->exchange.response;
    if (request->exchange.stream)
        return MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, read_stream, request, NULL);
    if (!response->file)
        return MHD_create_response_from_buffer(size, response->body.data, MHD_RESPMEM_PERSISTENT);
    int copy = dup(fileno(response->file));
    return copy < 0 ? NULL : MHD_create_response_from_fd(size, copy);
}

static enum MHD_Result send_response(RequestState *request, struct MHD_Connection *mhd) {
    const Response *response = &request->exchange.response;
    size_t size = (size_t)response_size(response);
    struct MHD_Response *made = make_response(request, size);
    if (!made)
        return MHD_NO;
    /* nginx would otherwise hold a stream back until its end. */
    if (request->exchange.stream)
        MHD_add_response_header(made, "X-Accel-Buffering", "no");
    if (response->content_type)
        MHD_add_response_header(made, MHD_HTTP_HEADER_CONTENT_TYPE, response->content_type);
    for (const HttpField *header = response->headers; header; header = header->next)
        MHD_add_response_header(made, header->name, header->value);
    connection_set_state(request->connection, CONNECTION_SENDING,
                         clock_millis() + request->server->settings.patience_ms + transfer_time_ms(size));
    enum MHD_Result queued = MHD_queue_response(mhd, response->status, made);
    MHD_destroy_response(made);
    return queued;
}

static void check_headers(RequestState *request, int64_t body_size) {
    Exchange *exchange = &request->exchange;
    const HttpService *service = &request->server->service;
    if (connection_is_over_limit(request->connection)) {
        exchange_add_header(exchange, "Connection", "close");
        exchange_refuse(exchange, HTTP_UNAVAILABLE, "there are too many connections");
    } else if (request->header_bytes > MOST_HEADER_BYTES) {
        exchange_refuse(exchange, HTTP_HEADERS_TOO_LARGE,
                        "the URL and the headers are over the limit of %d bytes", MOST_HEADER_BYTES);
    } else if (!exchange_parse_target(exchange, request->target)) {
        exchange_refuse(exchange, HTTP_BAD_REQUEST,
                        "the URL must be UTF-8 with no control character, and a %% itself is written %%25");
    } else if (service->check_headers) {
        service->check_headers(service->argument, exchange);
    }
    if (!exchange->response.status)
        upload_check_size(exchange, body_size);
}

/* A client that waits to be asked for its login is told at once. So is one whose body is too large, under
 * TLS, where a later refusal would have to wait for the body's end. */
static bool refusal_waits_for_body(const RequestState *request) {
    const Exchange *exchange = &request->exchange;
    if (!exchange->refuse)
        return false;
    if (exchange->refusal.status == HTTP_UNAUTHORIZED && !http_field(exchange->headers, "Authorization"))
        return !http_field(exchange->headers, "Expect");
    return exchange->refusal.status != HTTP_TOO_LARGE || !request->server->settings.certificate;
}

static void finish_refusal(RequestState *request) {
    Exchange *exchange = &request->exchange;
    request->is_refusal_final = true;
    if (!exchange->refuse || request->body_start.length == 0)
        return;
    exchange->refuse(exchange, exchange->refusal.status, exchange->refusal.detail);
}

/* A response that is queued at this point ends the connection, so one to a request with no body waits for the
 * next call. */
static enum MHD_Result receive_headers(RequestState *request, struct MHD_Connection *mhd,
                                       const char *method) {
    Exchange *exchange = &request->exchange;
    int64_t body_size = 0;
    request->has_headers = true;
    if (!connection_set_state(request->connection, CONNECTION_PROCESSING, 0))
        return MHD_NO;
    exchange->method = text_equal(method, "HEAD") ? "GET" : arena_text(&exchange->arena, method);
    exchange->peer = client_address(&exchange->arena, mhd);
    MHD_get_connection_values(mhd, MHD_HEADER_KIND, on_header, request);
    text_parse_count(text_or(http_field(exchange->headers, "Content-Length"), "0"), &body_size);
    check_headers(request, body_size);
    if (body_size == 0 && !http_field(exchange->headers, "Transfer-Encoding"))
        return MHD_YES;
    request->deadline = clock_millis() + request->server->settings.patience_ms;
    connection_set_state(request->connection, CONNECTION_RECEIVING, request->deadline);
    if (!exchange->response.status || refusal_waits_for_body(request))
        return MHD_YES;
    finish_refusal(request);
    if (http_field(exchange->headers, "Expect"))
        return send_response(request, mhd);
    bool is_sent = connection_reject_early(request->connection, &exchange->response);
    if (!is_sent && exchange->response.status == HTTP_TOO_LARGE)
        return send_response(request, mhd);
    return MHD_YES;
}

static void keep_body_start(RequestState *request, Bytes part) {
    if (!request->exchange.refuse)
        return;
    size_t room = BODY_START_BYTES - request->body_start.length;
    buffer_append(&request->body_start, part.data, part.length < room ? part.length : room);
    request->exchange.body = buffer_bytes(&request->body_start);
}

static void extend_deadline(RequestState *request, size_t bytes) {
    int64_t earned = request->deadline + transfer_time_ms(bytes);
    int64_t latest = clock_millis() + request->server->settings.patience_ms;
    request->deadline = earned < latest ? earned : latest;
    connection_set_state(request->connection, CONNECTION_RECEIVING, request->deadline);
}

/* The body of a request that has been refused is dropped, and does not extend its deadline. */
static void receive_body(RequestState *request, Bytes part) {
    Exchange *exchange = &request->exchange;
    if (request->is_refusal_final)
        return;
    keep_body_start(request, part);
    if (!exchange->response.status) {
        extend_deadline(request, part.length);
        if (upload_add(&request->upload, exchange, part))
            return;
        upload_free(&request->upload);
        const HttpService *service = request->upload.service;
        if (service->release_upload)
            service->release_upload(service->argument, exchange);
    }
    if (exchange->refuse && request->body_start.length < BODY_START_BYTES)
        return;
    finish_refusal(request);
    connection_reject_early(request->connection, &exchange->response);
}

static enum MHD_Result on_request_data(void *argument, struct MHD_Connection *mhd, const char *path,
                                       const char *method, const char *version, const char *part,
                                       size_t *part_size, void **state) {
    (void)path;
    (void)version;
    const HttpService *service = &((HttpServer *)argument)->service;
    RequestState *request = *state;
    Exchange *exchange = &request->exchange;
    if (!request->has_headers)
        return receive_headers(request, mhd, method);
    if (*part_size > 0) {
        receive_body(request, (Bytes){part, *part_size});
        *part_size = 0;
        return MHD_YES;
    }
    if (!connection_set_state(request->connection, CONNECTION_PROCESSING, 0))
        return MHD_NO;
    if (!exchange->response.status && upload_finish(&request->upload, exchange))
        service->handle(service->argument, exchange);
    else if (!request->is_refusal_final)
        finish_refusal(request);
    return send_response(request, mhd);
}

static struct MHD_Daemon *start_daemon(HttpServer *server) {
    const ServerSettings *settings = &server->settings;
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_MEM_CERT, 0, (void *)settings->certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)settings->key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)"NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END, 0, NULL}};
    const struct MHD_OptionItem *no_options = &tls[COUNT_OF(tls) - 1];
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    if (settings->certificate)
        flags |= MHD_USE_TLS;
    // clang-format off
    return MHD_start_daemon(flags, 0, NULL, NULL, on_request_data, server,
        MHD_OPTION_LISTEN_SOCKET, settings->listener,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)(settings->most_connections + SPARE_CONNECTIONS),
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection_change, server,
        MHD_OPTION_URI_LOG_CALLBACK, on_request_start, server,
        MHD_OPTION_NOTIFY_COMPLETED, on_request_end, server,
        MHD_OPTION_ARRAY, settings->certificate ? tls : no_options,
        MHD_OPTION_END);
    // clang-format on
}

HttpServer *http_server_start(const ServerSettings *settings, const HttpService *service, Error *error) {
    HttpServer *server = memory_zeroed(sizeof *server);
    server->settings = *settings;
    server->service = *service;
    server->connections = connections_start(settings->most_connections, settings->certificate != NULL);
    server->daemon = start_daemon(server);
    if (server->daemon)
        return server;
    if (settings->certificate)
        fail(error, ERROR_USAGE,
             "could not start TLS; the certificate and its key must be PEM, belong together, and have no "
             "passphrase");
    else
        fail(error, ERROR_REFUSED, "could not start the HTTP server");
    connections_stop(server->connections);
    free(server);
    return NULL;
}

int64_t http_server_connections(HttpServer *server) {
    return connections_count(server->connections);
}

bool http_server_drain(HttpServer *server, int64_t milliseconds) {
    shutdown(MHD_quiesce_daemon(server->daemon), SHUT_RDWR);
    int64_t deadline = clock_millis() + milliseconds;
    while (connections_are_busy(server->connections)) {
        if (clock_millis() > deadline)
            return false;
        usleep(DRAIN_STEP_MICROS);
    }
    return true;
}

void http_server_stop(HttpServer *server) {
    if (!server)
        return;
    MHD_stop_daemon(server->daemon);
    connections_stop(server->connections);
    free(server);
}
