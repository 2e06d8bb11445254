/* schemas.h: the embedded XSDs, compiled. Private to bod/. */
#pragma once

#include <libxml/parser.h>
#include <libxml/xmlschemas.h>

#include "bod/bod.h"

/* libxml2 made the argument of its error callbacks const in 2.12. */
#if LIBXML_VERSION >= 21200
typedef const xmlError *XmlErrorArgument;
#else
typedef xmlError *XmlErrorArgument;
#endif

/* The first call, from whichever thread, sets libxml2 up and compiles them all. They are then shared, and
 * live as long as the process. */
void schemas_load(void);
xmlSchema *schema_for(const BodType *type, Dialect dialect);
