/* gateway.h: the HTTP front. It turns requests into BODs, sends them as its caller, and keeps nothing. */
#pragma once

#include "gateway/state/settings.h"

/* Serves until SIGTERM or SIGINT. */
bool gateway_run(const GatewaySettings *settings, Error *error);
