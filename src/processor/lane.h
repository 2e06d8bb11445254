/* lane.h: one queue's way through the processor, with its own thread and connections. */
#pragma once

#include "processor/state.h"

/* Returns true when the processor stops, and false on what reconnecting cannot mend. */
bool lane_run(Processor *processor, const char *queue, Error *error);
