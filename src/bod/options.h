/* options.h: the attributes of the cirbus Options element. */
#pragma once

#include "bod/bod.h"

/* Sets bod->request.options from `attributes`. One that is unknown, malformed or not meant for this type of
 * BOD adds a problem instead. */
void options_read(Arena *arena, Bod *bod, const Attribute *attributes, Problem **problems);

/* The element that says `options`; absent if they are not `given`. */
Field options_write(Arena *arena, const Options *options);
