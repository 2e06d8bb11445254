/* session.c: a browser's login, as a cookie. */
#include "base/text.h"
#include "gateway/api/request.h"
#include "gateway/request/cookie.h"

static const Option no_parameters[] = {{0}};

static bool show_session(ApiRequest *api, Error *error) {
    (void)error;
    Buffer *json = call_respond(api);
    text_add_json_member(json, "user", api->http->login.user);
    buffer_add_char(json, '}');
    return true;
}

/* If a cookie could renew itself, it would never end. */
static bool log_in(ApiRequest *api, Error *error) {
    if (api->http->has_cookie)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "give the name and the password, by HTTP Basic");
    cookie_set(api->http);
    return show_session(api, error);
}

const Route session_route = {"GET", "session", no_parameters, 1, BODY_NONE, .run = show_session};
const Route log_in_route = {"POST", "session", no_parameters, 1, BODY_NONE, .run = log_in};

/* The door takes the cookie back, so that this holds even where the login cannot be checked. */
const Route log_out_route = {"DELETE", "session", no_parameters, 1, BODY_NONE, .run = show_session};
