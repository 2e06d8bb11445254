/* identifier_text.h: what an identifier's text shows: that it probably is none, or is another one misspelt.
 */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

/* What a spreadsheet seems to have made of an identifier, "number" or "date"; or NULL. */
const char *identifier_mangled_into(const char *text);

/* Whether it is a way of writing "none", or a formula's error. */
bool identifier_is_placeholder(const char *text);

/* Whether it is what a spreadsheet writes in front of a row of sums. */
bool identifier_is_total_label(const char *text);

/* The same for identifiers that differ only in case, punctuation and leading zeros. */
const char *identifier_comparison_key(Arena *arena, const char *id);
