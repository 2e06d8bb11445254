/* login.h: who a request is from. The broker checks each login, and the request's BODs are sent under it. */
#pragma once

#include "gateway/request/http_request.h"

/* Takes the login from the Authorization header, if that is Basic. */
void login_read_basic(HttpRequest *http);

/* Fails unless the broker accepts the login, and its user has room for one more request. */
bool login_check(HttpRequest *http, Error *error);

/* Refuses all but a POST with a plain body from a user of the broker. `wanted` says what the body should be.
 */
void login_check_post(HttpRequest *http, const char *wanted);

/* Sets the request's `client` to a broker connection under its login, until http_request_end_work. */
bool login_connect(HttpRequest *http, Error *error);
