/* server.h: an HTTP server with a thread for each connection, so a service may wait while it answers. */
#pragma once

#include "base/error.h"
#include "http/service.h"

enum { MOST_HEADER_BYTES = 16384, SLOWEST_BYTES_A_SECOND = 8192, IDLE_SECONDS = 75 };

typedef struct {
    int listener;                  /* the server takes it over */
    const char *certificate, *key; /* in PEM; or NULL, for no TLS */
    int64_t most_connections;
    int64_t patience_ms; /* for a request's headers; and how far a body may fall behind the slowest rate */
} ServerSettings;

typedef struct HttpServer HttpServer;

HttpServer *http_server_start(const ServerSettings *settings, const HttpService *service, Error *error);
int64_t http_server_connections(HttpServer *server);

/* Takes no more connections. False if requests are still being answered after the time. */
bool http_server_drain(HttpServer *server, int64_t milliseconds);

/* Waits for the service's calls to return. Takes NULL. */
void http_server_stop(HttpServer *server);
