/* assignment.h: putting suggestions in order, and giving each right entry to one left entry. Private to
 * match/. */
#pragma once

#include "match/model.h"

/* Puts the likeliest of each left entry's suggestions first. */
void suggestions_sort_by_likelihood(Matcher *matcher);

/* Lets the likeliest pairs choose first. An entry keeps the suggestion that it got, and after it those that
 * no one got. */
void suggestions_assign_one_to_one(Matcher *matcher);
