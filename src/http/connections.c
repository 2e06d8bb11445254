#include "http/connections.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/invariant.h"
#include "base/memory.h"

enum { CHECK_EVERY_MICROS = 100000, LINGER_MS = 5000 };

struct HttpConnection {
    HttpConnection *next;
    ConnectionList *list;
    int socket;
    ConnectionState state;
    int64_t deadline;
    bool is_over_limit, is_shut_down;
};

struct ConnectionList {
    pthread_mutex_t lock;
    pthread_t thread;
    HttpConnection *all;
    int64_t count, limit; /* of those that are not shut down */
    bool has_tls, is_stopping;
};

static void send_at_once(const HttpConnection *connection, const Response *response) {
    Buffer text = {0};
    buffer_printf(&text, "HTTP/1.1 %d %s\r\nConnection: close\r\nContent-Type: %s\r\nContent-Length: %zu\r\n",
                  response->status, http_status_phrase(response->status), response->content_type,
                  response->body.length);
    for (const HttpField *header = response->headers; header; header = header->next)
        buffer_printf(&text, "%s: %s\r\n", header->name, header->value);
    buffer_printf(&text, "\r\n%s", buffer_text(&response->body));
    send(connection->socket, text.data, text.length, MSG_DONTWAIT | MSG_NOSIGNAL);
    buffer_free(&text);
}

static void shut_down(HttpConnection *connection, HttpStatus status, const char *why) {
    Exchange refusal = {0};
    exchange_refuse(&refusal, status, "%s", why);
    if (connection->state == CONNECTION_RECEIVING && !connection->list->has_tls)
        send_at_once(connection, &refusal.response);
    exchange_free(&refusal);
    shutdown(connection->socket, SHUT_RDWR);
    connection->state = CONNECTION_CLOSING;
    connection->is_shut_down = true;
    connection->list->count--;
}

static void *close_overdue(void *argument) {
    ConnectionList *list = argument;
    bool is_running = true;
    while (is_running) {
        pthread_mutex_lock(&list->lock);
        for (HttpConnection *connection = list->all; connection; connection = connection->next)
            if (!connection->is_shut_down && connection->state != CONNECTION_PROCESSING &&
                connection->deadline < clock_millis())
                shut_down(connection, HTTP_REQUEST_TIMEOUT, "the request arrived too slowly");
        is_running = !list->is_stopping;
        pthread_mutex_unlock(&list->lock);
        usleep(CHECK_EVERY_MICROS);
    }
    return NULL;
}

ConnectionList *connections_start(int64_t limit, bool has_tls) {
    ConnectionList *list = memory_zeroed(sizeof *list);
    *list = (ConnectionList){.lock = PTHREAD_MUTEX_INITIALIZER, .limit = limit, .has_tls = has_tls};
    int status = pthread_create(&list->thread, NULL, close_overdue, list);
    INVARIANT(status == 0);
    return list;
}

void connections_stop(ConnectionList *list) {
    pthread_mutex_lock(&list->lock);
    list->is_stopping = true;
    pthread_mutex_unlock(&list->lock);
    pthread_join(list->thread, NULL);
    free(list);
}

int64_t connections_count(ConnectionList *list) {
    pthread_mutex_lock(&list->lock);
    int64_t count = list->count;
    pthread_mutex_unlock(&list->lock);
    return count;
}

bool connections_are_busy(ConnectionList *list) {
    pthread_mutex_lock(&list->lock);
    const HttpConnection *connection = list->all;
    while (connection && connection->state != CONNECTION_PROCESSING &&
           connection->state != CONNECTION_SENDING)
        connection = connection->next;
    pthread_mutex_unlock(&list->lock);
    return connection != NULL;
}

static bool has_request(const HttpConnection *connection) {
    return connection->state == CONNECTION_RECEIVING || connection->state == CONNECTION_SENDING;
}

/* One with no request loses nothing. Whoever keeps up has its deadline moved on, so of the others the nearest
 * is that of the slowest. */
static bool is_cheaper_to_close(const HttpConnection *connection, const HttpConnection *other) {
    if (has_request(connection) != has_request(other))
        return !has_request(connection);
    return connection->deadline <= other->deadline;
}

static HttpConnection *cheapest_to_close(const ConnectionList *list) {
    HttpConnection *cheapest = NULL;
    for (HttpConnection *connection = list->all; connection; connection = connection->next)
        if (!connection->is_shut_down && connection->state != CONNECTION_PROCESSING &&
            (!cheapest || is_cheaper_to_close(connection, cheapest)))
            cheapest = connection;
    return cheapest;
}

HttpConnection *connections_add(ConnectionList *list, int socket, int64_t timeout_ms) {
    HttpConnection *connection = memory_zeroed(sizeof *connection);
    pthread_mutex_lock(&list->lock);
    HttpConnection *slowest = list->count >= list->limit ? cheapest_to_close(list) : NULL;
    if (slowest)
        shut_down(slowest, HTTP_UNAVAILABLE, "there are too many connections, and this was the slowest");
    *connection = (HttpConnection){
        .next = list->all,
        .list = list,
        .socket = socket,
        .state = CONNECTION_RECEIVING,
        .deadline = clock_millis() + timeout_ms,
        .is_over_limit = list->count >= list->limit,
    };
    list->all = connection;
    list->count++;
    pthread_mutex_unlock(&list->lock);
    return connection;
}

void connection_remove(HttpConnection *connection) {
    ConnectionList *list = connection->list;
    pthread_mutex_lock(&list->lock);
    HttpConnection **link = &list->all;
    while (*link != connection)
        link = &(*link)->next;
    *link = connection->next;
    if (!connection->is_shut_down)
        list->count--;
    pthread_mutex_unlock(&list->lock);
    free(connection);
}

bool connection_is_over_limit(const HttpConnection *connection) {
    return connection->is_over_limit;
}

bool connection_set_state(HttpConnection *connection, ConnectionState state, int64_t deadline) {
    pthread_mutex_lock(&connection->list->lock);
    bool is_open = connection->state != CONNECTION_CLOSING;
    if (is_open) {
        connection->state = state;
        connection->deadline = deadline;
    }
    pthread_mutex_unlock(&connection->list->lock);
    return is_open;
}

/* Closing with input unread would reset the connection, and the client might never see the response. */
bool connection_reject_early(HttpConnection *connection, const Response *response) {
    if (connection->list->has_tls)
        return false;
    if (connection_set_state(connection, CONNECTION_CLOSING, clock_millis() + LINGER_MS)) {
        send_at_once(connection, response);
        shutdown(connection->socket, SHUT_WR);
    }
    return true;
}
