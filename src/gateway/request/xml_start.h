/* xml_start.h: what can be told of an XML body that is refused unread, so that the refusal is in its terms.
 */
#pragma once

#include "bod/tree.h"

/* The root and its first child, as far as they can be read; the root is NULL if not even that can. */
XmlTree xml_read_start(Arena *arena, Bytes xml);
