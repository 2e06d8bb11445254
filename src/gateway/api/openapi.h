/* openapi.h: the API's description. openapi.json has each route's summary, example and response; the
 * parameters come from the tables that read them. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

void openapi_write(Arena *arena, const char *origin, Buffer *json);
