/* primary_fields.h: schema matching, which finds the fields that tell which entry is meant. Private to
 * match/. */
#pragma once

#include "match/model.h"

/* Tries each left column against each right one, on a sample, and sets the matcher's primaries. */
void primary_fields_choose(Matcher *matcher);
void primary_fields_free(Matcher *matcher);
