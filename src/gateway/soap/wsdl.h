/* wsdl.h: the description of the SOAP service, in one document with its schemas. */
#pragma once

#include "base/buffer.h"
#include "bod/bod.h"

void wsdl_write(Arena *arena, Dialect dialect, const char *address, Buffer *xml);
