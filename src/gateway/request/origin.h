/* origin.h: the site that a request is for, and the one that it comes from. */
#pragma once

#include "gateway/request/http_request.h"

/* The path that a proxy puts in front of the gateway's own, with no slash at its end; or "". */
const char *origin_prefix(const HttpRequest *http);

/* The gateway's URL as the caller knows it, with no slash at its end. */
const char *origin_of_gateway(const HttpRequest *http);

/* Whether a browser sends it for a page of another site. It would add a login that it remembers. */
bool origin_is_foreign(const HttpRequest *http);
