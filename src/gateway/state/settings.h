/* settings.h: how a gateway is configured. */
#pragma once

#include "broker/broker.h"

typedef struct {
    BrokerSettings broker; /* its user and password are never used */
    int64_t timeout_ms, broker_connections;
    const char *address, *certificate_file, *key_file, *cookie_key_file;
    bool is_behind_proxy; /* which does the TLS */
    int64_t most_connections, patience_ms, longest_body, longest_file, cookie_life_ms;
} GatewaySettings;
