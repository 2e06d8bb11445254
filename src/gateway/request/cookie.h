/* cookie.h: a browser's login. The broker needs the password for each new connection and the gateway keeps
 * nothing, so the cookie carries it, sealed with the gateway's key and with the time at which it ends. */
#pragma once

#include "gateway/request/http_request.h"

/* From the key file; or with none, one that lasts as long as the process. */
bool cookie_make_key(Gateway *gateway, Error *error);

/* Takes the request's login from its cookie, if it has no other and that is genuine and has not ended. */
void cookie_read(HttpRequest *http);

/* These add the response's Set-Cookie headers, which give the browser the request's login, or remove it. */
void cookie_set(HttpRequest *http);
void cookie_clear(HttpRequest *http);

/* Whether the request's cookie has several parts. Beside a new login's header, that may be over the limit on
 * headers. */
bool cookie_is_long(const HttpRequest *http);
