/* support.h: what the fields other than the lead say about a pair. Private to match/.
 *
 * A field's worth is how much more often it agrees in the examples than in their closest rivals. So one that
 * repeats the lead, or says the same of all the rivals, counts for little. */
#pragma once

#include "match/examples.h"

/* Sets the matcher's supports anew. */
void supports_learn(Matcher *matcher, const Examples *examples);
void supports_free(Matcher *matcher);

/* For the entry that the bench has taken. LEVEL_COUNT if either has no text, or `probe` has judged by the
 * same two. */
Level bench_support_level(const Matcher *matcher, Bench *bench, size_t support, uint32_t right,
                          const Probe *probe);

bool support_is_of_parents(const Matcher *matcher, const Support *support);
