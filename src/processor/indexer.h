/* indexer.h: the thread that keeps the index up with the journal. */
#pragma once

#include "processor/state.h"

bool indexer_run(Processor *processor, const char *name, Error *error);
