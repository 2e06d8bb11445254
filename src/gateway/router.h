/* router.h: hands each request to the handler of its protocol, and counts it. */
#pragma once

#include "gateway/state/state.h"
#include "http/server.h"

/* Also names the handlers in the gateway's metrics. */
HttpService router_open(Gateway *gateway);
