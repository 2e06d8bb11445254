/* relay.h: publishes what commands changed, from the history that they left. */
#pragma once

#include "processor/state.h"

/* Returns, always true, when the processor stops. */
bool relay_run(Processor *processor, const char *exchange, Error *error);
