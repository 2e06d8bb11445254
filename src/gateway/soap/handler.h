/* handler.h: /soap. A call becomes the BOD that has its noun, and the reply's noun or first fault is its
 * answer.
 */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler soap_handler;
