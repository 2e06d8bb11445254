#include "http/peers.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"

enum { ROUND_MICROS = 100000, LINGER_MS = 5000 };

struct Peer {
    Peer *next;
    Peers *peers;
    int socket;
    PeerState state;
    int64_t deadline;
    bool is_surplus, is_cut;
};

struct Peers {
    pthread_mutex_t lock;
    pthread_t thread;
    Peer *all;
    int64_t count, most; /* of those that are not cut */
    bool has_tls, is_stopping;
};

static void send_at_once(const Peer *peer, const Response *response) {
    Buffer text = {0};
    buffer_printf(&text, "HTTP/1.1 %d %s\r\nConnection: close\r\nContent-Type: %s\r\nContent-Length: %zu\r\n",
                  response->status, http_status_phrase(response->status), response->content_type,
                  response->body.length);
    for (const HttpField *header = response->headers; header; header = header->next)
        buffer_printf(&text, "%s: %s\r\n", header->name, header->value);
    buffer_printf(&text, "\r\n%s", buffer_text(&response->body));
    send(peer->socket, text.data, text.length, MSG_DONTWAIT | MSG_NOSIGNAL);
    buffer_free(&text);
}

static void cut(Peer *peer, HttpStatus status, const char *why) {
    Exchange refusal = {0};
    exchange_refuse(&refusal, status, "%s", why);
    if (peer->state == PEER_ASKING && !peer->peers->has_tls)
        send_at_once(peer, &refusal.response);
    exchange_free(&refusal);
    shutdown(peer->socket, SHUT_RDWR);
    peer->state = PEER_DISMISSED;
    peer->is_cut = true;
    peer->peers->count--;
}

static void *end_overdue(void *argument) {
    Peers *peers = argument;
    for (bool going = true; going; usleep(ROUND_MICROS)) {
        pthread_mutex_lock(&peers->lock);
        for (Peer *peer = peers->all; peer; peer = peer->next)
            if (!peer->is_cut && peer->state != PEER_SERVED && peer->deadline < clock_millis())
                cut(peer, HTTP_REQUEST_TIMEOUT, "the request arrived too slowly");
        going = !peers->is_stopping;
        pthread_mutex_unlock(&peers->lock);
    }
    return NULL;
}

Peers *peers_start(int64_t most, bool has_tls) {
    Peers *peers = memory_zeroed(sizeof *peers);
    *peers = (Peers){.lock = PTHREAD_MUTEX_INITIALIZER, .most = most, .has_tls = has_tls};
    return memory_require(pthread_create(&peers->thread, NULL, end_overdue, peers) == 0 ? peers : NULL);
}

void peers_stop(Peers *peers) {
    pthread_mutex_lock(&peers->lock);
    peers->is_stopping = true;
    pthread_mutex_unlock(&peers->lock);
    pthread_join(peers->thread, NULL);
    free(peers);
}

int64_t peers_count(Peers *peers) {
    pthread_mutex_lock(&peers->lock);
    int64_t count = peers->count;
    pthread_mutex_unlock(&peers->lock);
    return count;
}

bool peers_are_busy(Peers *peers) {
    pthread_mutex_lock(&peers->lock);
    const Peer *peer = peers->all;
    while (peer && peer->state != PEER_SERVED && peer->state != PEER_READING)
        peer = peer->next;
    pthread_mutex_unlock(&peers->lock);
    return peer != NULL;
}

static bool has_request(const Peer *peer) {
    return peer->state == PEER_ASKING || peer->state == PEER_READING;
}

/* One with no request loses nothing. Whoever keeps up has its deadline moved on, so of the others the nearest
 * is that of the slowest. */
static bool is_missed_less(const Peer *peer, const Peer *other) {
    if (has_request(peer) != has_request(other))
        return !has_request(peer);
    return peer->deadline <= other->deadline;
}

static Peer *least_missed(const Peers *peers) {
    Peer *least = NULL;
    for (Peer *peer = peers->all; peer; peer = peer->next)
        if (!peer->is_cut && peer->state != PEER_SERVED && (!least || is_missed_less(peer, least)))
            least = peer;
    return least;
}

Peer *peers_add(Peers *peers, int socket, int64_t patience_ms) {
    Peer *peer = memory_zeroed(sizeof *peer);
    pthread_mutex_lock(&peers->lock);
    Peer *slowest = peers->count >= peers->most ? least_missed(peers) : NULL;
    if (slowest)
        cut(slowest, HTTP_UNAVAILABLE, "there are too many connections, and this was the slowest");
    *peer = (Peer){peers->all,
                   peers,
                   socket,
                   PEER_ASKING,
                   clock_millis() + patience_ms,
                   .is_surplus = peers->count >= peers->most};
    peers->all = peer;
    peers->count++;
    pthread_mutex_unlock(&peers->lock);
    return peer;
}

void peer_remove(Peer *peer) {
    Peers *peers = peer->peers;
    pthread_mutex_lock(&peers->lock);
    Peer **link = &peers->all;
    while (*link != peer)
        link = &(*link)->next;
    *link = peer->next;
    peers->count -= !peer->is_cut;
    pthread_mutex_unlock(&peers->lock);
    free(peer);
}

bool peer_is_surplus(const Peer *peer) {
    return peer->is_surplus;
}

bool peer_enter(Peer *peer, PeerState state, int64_t deadline) {
    pthread_mutex_lock(&peer->peers->lock);
    bool is_welcome = peer->state != PEER_DISMISSED;
    if (is_welcome) {
        peer->state = state;
        peer->deadline = deadline;
    }
    pthread_mutex_unlock(&peer->peers->lock);
    return is_welcome;
}

/* Closing with input unread would reset the connection, and the client might never see the response. */
bool peer_dismiss(Peer *peer, const Response *response) {
    if (peer->peers->has_tls)
        return false;
    if (peer_enter(peer, PEER_DISMISSED, clock_millis() + LINGER_MS)) {
        send_at_once(peer, response);
        shutdown(peer->socket, SHUT_WR);
    }
    return true;
}
