/* calibration.h: the weights that make known links likely. Private to match/. */
#pragma once

#include "match/examples.h"

/* Starts from the usual weights, and leaves them as far as the linked examples warrant. */
Evidence weights_learn(const Examples *examples);
