/* vitals.h: what a gateway counts, and whether it is ready. Any thread may change a count. */
#pragma once

#include "gateway/pool.h"
#include "monitor/endpoint.h"

enum { MOST_DOORS = 8 };

typedef struct {
    const BrokerSettings *broker;
    Pool *pool;
    HttpServer *_Atomic server;
    struct {
        const char *name; /* NULL past the last */
        Count responses[HTTP_STATUS_COUNT], micros;
    } doors[MOST_DOORS];
    Count failed_logins;
    Count probed_at; /* by clock_millis */
    _Atomic bool is_broker_away;
} Vitals;

Health vitals_health(Vitals *vitals);
