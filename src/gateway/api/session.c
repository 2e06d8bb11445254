/* session.c: a browser's login, as a cookie. */
#include "base/text.h"
#include "gateway/api/route.h"
#include "gateway/cookie.h"

static const Option no_parameters[] = {{0}};

static bool show_session(Call *call, Error *error) {
    (void)error;
    Buffer *json = call_respond(call);
    text_add_json_member(json, "user", call->visit->login.user);
    buffer_add_char(json, '}');
    return true;
}

/* If a cookie could renew itself, it would never end. */
static bool log_in(Call *call, Error *error) {
    if (call->visit->has_cookie)
        return fail_as(CODE_LOGIN, error, ERROR_REFUSED, "give the name and the password, by HTTP Basic");
    cookie_give(call->visit);
    return show_session(call, error);
}

const Route session_route = {"GET", "session", no_parameters, 1, BODY_NONE, .run = show_session};
const Route log_in_route = {"POST", "session", no_parameters, 1, BODY_NONE, .run = log_in};

/* The door takes the cookie back, so that this holds even where the login cannot be checked. */
const Route log_out_route = {"DELETE", "session", no_parameters, 1, BODY_NONE, .run = show_session};
