/* leads.h: finding the fields that tell which entry is meant. Private to match/. */
#pragma once

#include "match/model.h"

/* Tries each left column against each right one, on a sample, and sets the matcher's leads. */
void leads_choose(Matcher *matcher);
