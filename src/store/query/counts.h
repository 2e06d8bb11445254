/* counts.h: the call that answers a GetCounts. */
#pragma once

#include "store/session/call.h"

Call *counts_call(Arena *arena, const Query *query);
