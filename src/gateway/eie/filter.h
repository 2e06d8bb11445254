/* filter.h: an AttrFilter as criteria. */
#pragma once

#include "gateway/eie/names.h"

bool eie_read_filter(Arena *arena, const char *key, const XmlNode *filter, Criterion **criteria,
                     Error *error);

/* Its text as a time, in the form that a BOD has. */
bool eie_read_time(Arena *arena, const XmlNode *node, const char **time, Error *error);
