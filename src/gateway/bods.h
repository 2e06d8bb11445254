/* bods.h: POST /bods, which passes a BOD on with its bytes unchanged. */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler bods_handler;
