/* handler.h: POST /eie/REGISTRY/CATEGORY/SOURCE, for CygNet's Enterprise Operations. */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler eie_handler;
