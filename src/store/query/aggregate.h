/* aggregate.h: the call that answers a GetEntries with aggregates. Private to store/. */
#pragma once

#include "store/session/call.h"

Call *aggregate_call(Arena *arena, const Query *query);
