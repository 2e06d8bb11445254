/* watchdog.h: looks into lanes that have gone quiet, and feeds systemd's watchdog while none is stuck. */
#pragma once

#include "processor/state.h"

/* Returns, always true, when the processor stops. */
bool watchdog_run(Processor *processor, const char *name, Error *error);
