/* history.h: the call that answers GetHistory. Private to store/. */
#pragma once

#include "store/session/call.h"

Call *history_call(Arena *arena, const Query *query, size_t budget);
