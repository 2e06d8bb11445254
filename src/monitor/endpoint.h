/* endpoint.h: /healthz, /readyz and /metrics over HTTP. It has a thread of its own and reads only the
 * metrics, so it answers whatever the servers and the lanes are doing. */
#pragma once

#include "base/error.h"
#include "monitor/metrics.h"

typedef struct MHD_Daemon Endpoint;

/* `address` is HOST:PORT, with an IPv6 host in brackets. The metrics must outlive the endpoint. */
Endpoint *endpoint_start(const char *address, Metrics *metrics, Error *error);

/* Takes NULL. */
void endpoint_stop(Endpoint *endpoint);
