/* routes.h: every route of the JSON API. Each is defined in the file of its subject. */
#pragma once

#include "gateway/api/request.h"

/* NULL-terminated. */
extern const Route *const api_routes[];
