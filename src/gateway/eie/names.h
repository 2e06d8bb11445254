/* names.h: EIE names everything by an element. A character that an element's name cannot have is written as
 * _x0020_, as .NET does. */
#pragma once

#include "bod/tree.h"
#include "client/read/field_ref.h"

const char *eie_encode_name(Arena *arena, const char *name);
const char *eie_decode_name(Arena *arena, const char *element);

/* `key` is the name that stands for IDInSource. Fails for a point's status. */
bool eie_read_aspect(Arena *arena, const char *key, const XmlNode *node, FieldRef *aspect, Error *error);

/* An absolute time, or one such as "d-4 H=0 M=0 S=0", which counts from `now` in UTC. */
bool eie_parse_time(const char *text, Moment now, Moment *moment);

#define NO_MEASUREMENTS "this server holds identities, not measurements"
