/* word_statistics.h: learning how the two sides write the same thing. Private to match/. */
#pragma once

#include "match/training_set.h"

/* Learns how often each word agrees, and which words are synonyms. It replaces what was learnt before. */
void word_statistics_learn(FieldPair *fields, const TrainingSet *training);
