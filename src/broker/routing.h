/* routing.h: the routing keys of events, ACTION.REGISTRY.CATEGORY.SOURCE. */
#pragma once

#include <stdbool.h>

#include "base/arena.h"

/* With `as_binding`, a NULL part stands for any; otherwise for one that the object does not have. */
char *event_routing_key(Arena *arena, const char *action, const char *registry, const char *category,
                        const char *source, bool as_binding);
