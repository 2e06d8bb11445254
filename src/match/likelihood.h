/* likelihood.h: from each pair's own score to likelihoods that take all the others into account. Private to
 * match/. */
#pragma once

#include "match/model.h"

/* Sets the likelihood of every suggestion. */
void likelihoods_estimate(Matcher *matcher, bool one_to_one);
