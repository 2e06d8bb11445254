/* attribute_limit.h: finding a tag with far too many attributes before libxml2 does, which takes their square
 * in time before it reports the element. Private to bod/. */
#pragma once

#include "base/buffer.h"

/* The "<" of the first tag that has more than `most` attributes and namespace declarations, or NULL. */
const char *find_tag_over_attribute_limit(Bytes xml, size_t most);
