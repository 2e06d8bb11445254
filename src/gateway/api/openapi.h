/* openapi.h: the API's description. openapi.json has each route's summary, example and response; the
 * parameters come from the tables that read them. */
#pragma once

#include "base/json_writer.h"

/* `origin` is the URL that it gives for the server. */
void json_write_openapi(JsonWriter *json, const char *origin);
