/* query.h: the call that answers a Get. */
#pragma once

#include "store/session/call.h"

/* The result is Call.found. One that could not make a reply of `reply_limit` bytes fails with
 * FAILURE_TOO_LARGE, before much more than that has been sent. So does one of a mere look-up that is not
 * small, unless `expect_large`: that keeps the results of a whole batch small, and the caller tries again.
 * `query` must outlive the call. */
Call *query_call(Arena *arena, const Query *query, size_t reply_limit, bool expect_large);
