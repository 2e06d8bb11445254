/* processor.h: starting and stopping the threads of "cirbus serve". */
#pragma once

#include "processor/state.h"

/* Serves until SIGTERM or SIGINT. Fails only on what waiting cannot mend. */
bool processor_run(const ProcessorSettings *settings, Error *error);
