/* handler.h: /api/v1/. A route reads its parameters, calls the function that its subcommand calls, and
 * presents the same rows. */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler api_handler;
