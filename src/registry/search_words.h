/* search_words.h: how the search cuts a text into words.
 *
 * A word is a run of digits, without its leading zeros, or a run of letters. Every byte beyond ASCII counts
 * as a letter, so the text must be as SQL's search_fold gives it.
 *
 * The index is made of these words. The database ranks the entries that it finds there, and those that are
 * not indexed yet, by search_words in sql/functions/query/search.sql, which must cut every text in the same
 * way. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"

/* Whether a capital after a small letter starts a word, as in FeedPump. */
typedef enum { KEEP_CAMEL_CASE, SPLIT_CAMEL_CASE } CamelCase;

/* Returns the first word of `*rest`, in the case that it has there, and moves `*rest` past it. The word is
 * empty if none is left. */
Bytes search_word_next(const char **rest, CamelCase camel_case);

bool text_has_camel_case(const char *text);
