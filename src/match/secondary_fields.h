/* secondary_fields.h: learning what the fields other than the primary say about a pair. Private to match/.
 *
 * As in the method of Fellegi and Sunter, a level of agreement weighs log(m / u): m is how often it comes up
 * in matches, and u how often in their closest other candidates. So a field that repeats the primary, or says
 * the same of all the candidates, counts for little. */
#pragma once

#include "match/training_set.h"

/* Replaces the matcher's secondaries. */
void secondary_fields_learn(Matcher *matcher, const TrainingSet *training);
void secondary_fields_free(Matcher *matcher);
