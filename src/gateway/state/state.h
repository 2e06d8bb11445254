/* state.h: what all requests of one gateway share. */
#pragma once

#include "base/ids.h"
#include "gateway/state/metrics.h"
#include "gateway/state/pool.h"
#include "gateway/state/settings.h"
#include "gateway/state/shares.h"

typedef struct {
    GatewaySettings settings;
    bool is_local; /* nothing outside this machine can reach it */
    Digest cookie_key;
    Pool *pool;
    Shares shares;
    GatewayMetrics metrics;
    _Atomic bool is_stopping;
} Gateway;
