/* connections.h: the open connections, each with a deadline, so that slow clients cannot starve the rest.
 * libmicrohttpd knows only of silence, which a byte now and then defeats, and it can refuse a request only
 * before or after its body. So a thread here ends what is overdue, and writes the refusal itself where there
 * is no TLS in the way. Private to http/. */
#pragma once

#include "http/exchange.h"

typedef enum {
    CONNECTION_IDLE,       /* between two requests */
    CONNECTION_RECEIVING,  /* its request has not all arrived */
    CONNECTION_PROCESSING, /* it waits for us, so there is no deadline */
    CONNECTION_SENDING,    /* the client is reading the response */
    CONNECTION_CLOSING,
} ConnectionState;

typedef struct ConnectionList ConnectionList;
typedef struct HttpConnection HttpConnection;

ConnectionList *connections_start(int64_t limit, bool has_tls);
void connections_stop(ConnectionList *list);

int64_t connections_count(ConnectionList *list);

/* Whether any request is being processed, or its response sent. */
bool connections_are_busy(ConnectionList *list);

/* If there are too many, an idle one makes room, or else the one that we have waited for longest. If we wait
 * for none, the new one is over the limit. */
HttpConnection *connections_add(ConnectionList *list, int socket, int64_t timeout_ms);
void connection_remove(HttpConnection *connection);
bool connection_is_over_limit(const HttpConnection *connection);

/* `deadline` is by clock_millis. False if the connection is closing, and so must not be served. */
bool connection_set_state(HttpConnection *connection, ConnectionState state, int64_t deadline);

/* Sends the response now, while the request is still arriving, and gives the client a moment to read it.
 * False under TLS. */
bool connection_reject_early(HttpConnection *connection, const Response *response);
