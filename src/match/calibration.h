/* calibration.h: the feature weights that make the known links likely. Private to match/. */
#pragma once

#include "match/training_set.h"

/* Starts from the default weights, and moves them as far as the linked examples warrant. */
FeatureVector calibrate_weights(const TrainingSet *training);
