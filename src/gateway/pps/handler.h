/* handler.h: POST /pps/REGISTRY/SOURCE, for OASIS PPS. A message's Documents are carried out in order, each
 * on its own. */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler pps_handler;
