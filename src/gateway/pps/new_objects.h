/* new_objects.h: the objects of an Add, as entries. */
#pragma once

#include "gateway/pps/model.h"

bool pps_read_objects(Arena *arena, PpsDocument *document, Error *error);
