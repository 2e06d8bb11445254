/* endpoint.h: /healthz, /readyz and /metrics over HTTP. */
#pragma once

#include "http/server.h"
#include "monitor/metrics.h"

typedef struct {
    void (*render_metrics)(void *subject, Buffer *text);
    void (*explain_unreadiness)(void *subject, Buffer *text); /* appends nothing if it is ready */
    void *subject;
} Health;

bool health_has_path(const char *path);
void health_answer(const Health *health, Exchange *exchange);

/* On a port of its own. The health must outlive the server. */
HttpServer *health_serve(const char *address, Health *health, Error *error);

/* A processor's. It reads only the metrics, which must outlive it, so it answers whatever the servers and the
 * lanes are doing. */
HttpServer *health_serve_metrics(const char *address, Metrics *metrics, Error *error);
