#include "monitor/endpoint.h"

#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

enum { MOST_CONNECTIONS = 256, IDLE_SECONDS = 10, HIGHEST_PORT = 65535 };

#define PLAIN_TEXT "text/plain; charset=utf-8"

typedef struct {
    unsigned status;
    const char *content_type;
    Buffer body;
} Answer;

static Answer answer_for(const Metrics *metrics, const char *method, const char *path) {
    Answer answer = {.status = MHD_HTTP_OK, .content_type = PLAIN_TEXT};
    if (!text_equal(method, MHD_HTTP_METHOD_GET) && !text_equal(method, MHD_HTTP_METHOD_HEAD)) {
        answer.status = MHD_HTTP_METHOD_NOT_ALLOWED;
    } else if (text_equal(path, "/metrics")) {
        answer.content_type = PLAIN_TEXT "; version=0.0.4";
        metrics_render(metrics, &answer.body);
    } else if (text_equal(path, "/readyz")) {
        metrics_explain_unreadiness(metrics, &answer.body);
        answer.status = answer.body.length ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
        buffer_add(&answer.body, answer.body.length ? "" : "ready\n");
    } else if (text_equal(path, "/healthz")) {
        buffer_add(&answer.body, "alive\n");
    } else {
        answer.status = MHD_HTTP_NOT_FOUND;
        buffer_add(&answer.body, "there are /healthz, /readyz and /metrics\n");
    }
    return answer;
}

static enum MHD_Result respond(void *metrics, struct MHD_Connection *connection, const char *path,
                               const char *method, const char *version, const char *upload,
                               size_t *upload_size, void **state) {
    (void)version, (void)upload, (void)upload_size, (void)state;
    Answer answer = answer_for(metrics, method, path);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(answer.body.length, answer.body.data, MHD_RESPMEM_MUST_COPY);
    buffer_free(&answer.body);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, answer.content_type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    enum MHD_Result queued = MHD_queue_response(connection, answer.status, response);
    MHD_destroy_response(response);
    return queued;
}

static struct addrinfo *resolve(const char *address, Error *error) {
    const char *colon = strrchr(address, ':');
    int64_t port;
    if (!colon || colon == address || !text_parse_count(colon + 1, &port) || port < 1 ||
        port > HIGHEST_PORT) {
        fail(error, ERROR_USAGE, "listen: expected HOST:PORT, such as 127.0.0.1:9464, found \"%s\"", address);
        return NULL;
    }
    int brackets = address[0] == '[' && colon[-1] == ']';
    Buffer host = {0};
    buffer_append(&host, address + brackets, (size_t)(colon - address - 2 * brackets));
    struct addrinfo *found = NULL;
    int status =
        getaddrinfo(buffer_text(&host), colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (status != 0)
        fail(error, ERROR_USAGE, "listen: could not find host \"%s\": %s", buffer_text(&host),
             gai_strerror(status));
    buffer_free(&host);
    return status == 0 ? found : NULL;
}

/* Returns the socket, or -1 with errno set. */
static int listen_at(const struct addrinfo *place) {
    int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 ||
        (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
         bind(listener, place->ai_addr, place->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0))
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

Endpoint *endpoint_start(const char *address, Metrics *metrics, Error *error) {
    struct addrinfo *places = resolve(address, error);
    if (!places)
        return NULL;
    int listener = -1;
    for (const struct addrinfo *place = places; place && listener < 0; place = place->ai_next)
        listener = listen_at(place);
    Endpoint *endpoint =
        listener < 0
            ? NULL
            : MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, respond, metrics,
                               MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_CONNECTION_LIMIT,
                               (unsigned)MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
                               (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    if (!endpoint)
        fail(error, ERROR_REFUSED, "could not listen on %s: %s", address, strerror(errno));
    freeaddrinfo(places);
    return endpoint;
}

void endpoint_stop(Endpoint *endpoint) {
    if (endpoint)
        MHD_stop_daemon(endpoint);
}
