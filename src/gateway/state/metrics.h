/* metrics.h: what a gateway counts, and whether it is ready. Any thread may change a count. */
#pragma once

#include "gateway/state/pool.h"
#include "monitor/endpoint.h"

enum { MAX_HANDLERS = 8 };

typedef struct {
    const BrokerSettings *broker;
    Pool *pool;
    HttpServer *_Atomic server;
    struct {
        const char *name; /* NULL past the last */
        Count responses[HTTP_STATUS_COUNT], micros;
    } handlers[MAX_HANDLERS];
    Count failed_logins;
    Count probed_at; /* by clock_millis */
    _Atomic bool is_broker_away;
} GatewayMetrics;

Health gateway_metrics_health(GatewayMetrics *metrics);
