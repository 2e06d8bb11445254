/* console.h: the web page, from the files that the build embedded. It also takes the paths of no other
 * handler.
 */
#pragma once

#include "gateway/request/http_request.h"

extern const ProtocolHandler console_handler;
