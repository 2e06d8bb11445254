/* session.c: a browser's login, as a cookie. */
#include "gateway/api/request.h"
#include "gateway/request/cookie.h"

static const Option no_parameters[] = {{0}};

static bool show_session(ApiRequest *api, Error *error) {
    (void)error;
    json_write_text(api_begin_response(api), "user", api->http->login.user);
    api_end_response(api);
    return true;
}

/* If a cookie could renew itself, it would never end. */
static bool log_in(ApiRequest *api, Error *error) {
    if (api->http->has_cookie)
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED,
                              "give the name and the password, by HTTP Basic");
    cookie_set(api->http);
    return show_session(api, error);
}

const Route session_route = {
    .method = "GET",
    .name = "session",
    .parameters = no_parameters,
    .values_size = 1,
    .body = BODY_NONE,
    .run = show_session,
};

const Route log_in_route = {
    .method = "POST",
    .name = "session",
    .parameters = no_parameters,
    .values_size = 1,
    .body = BODY_NONE,
    .run = log_in,
};

/* The handler clears the cookie, so that this holds even where the login cannot be checked. */
const Route log_out_route = {
    .method = "DELETE",
    .name = "session",
    .parameters = no_parameters,
    .values_size = 1,
    .body = BODY_NONE,
    .run = show_session,
};
