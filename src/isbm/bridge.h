/* bridge.h: a provider and a subscriber on a plant's ISBM server, which passes each BOD on to the broker. */
#pragma once

#include "isbm/settings.h"

/* Serves until SIGTERM or SIGINT. */
bool bridge_run(const BridgeSettings *settings, Error *error);
