/* peers.h: the open connections, each with a deadline, so that slow clients cannot starve the rest.
 * libmicrohttpd knows only of silence, which a byte now and then defeats, and it can refuse a request only
 * before or after its body. So a thread here ends what is overdue, and writes the refusal itself where there
 * is no TLS in the way. Private to http/. */
#pragma once

#include "http/exchange.h"

typedef enum {
    PEER_IDLE,    /* between two requests */
    PEER_ASKING,  /* its request has not all arrived */
    PEER_SERVED,  /* it waits for us, so there is no deadline */
    PEER_READING, /* the response */
    PEER_DISMISSED,
} PeerState;

typedef struct Peers Peers;
typedef struct Peer Peer;

Peers *peers_start(int64_t most, bool has_tls);
void peers_stop(Peers *peers);

int64_t peers_count(Peers *peers);

/* Whether any is being served, or is reading. */
bool peers_are_busy(Peers *peers);

/* If there are too many, an idle one makes room, or else the one that we have waited for longest. If we wait
 * for none, the new one is surplus. */
Peer *peers_add(Peers *peers, int socket, int64_t patience_ms);
void peer_remove(Peer *peer);
bool peer_is_surplus(const Peer *peer);

/* `deadline` is by clock_millis. False if it has been dismissed, and so must not be served. */
bool peer_enter(Peer *peer, PeerState state, int64_t deadline);

/* Sends the response now, while the request is still arriving, and gives the client a moment to read it.
 * False under TLS. */
bool peer_dismiss(Peer *peer, const Response *response);
