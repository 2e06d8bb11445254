/* status_responder.h: answers "cirbus status" on cir.status. It has a thread and a connection of its own, so
 * that it can tell of lanes that are stuck, and no lane depends on it. */
#pragma once

#include "processor/state.h"

/* Returns, always true, when the processor stops. */
bool status_responder_run(Processor *processor, const char *queue, Error *error);
