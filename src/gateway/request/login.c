#include "gateway/request/login.h"

#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"
#include "gateway/request/http_error.h"

enum { LONGEST_TRACE = 255 };

void login_read_basic(HttpRequest *http) {
    static const char scheme[] = "Basic ";
    const char *header = text_or(http_field(http->exchange->headers, "Authorization"), "");
    Buffer decoded = {0};
    if (strncasecmp(header, scheme, strlen(scheme)) == 0 &&
        text_parse_base64(text_trim(bytes_of(header + strlen(scheme))), &decoded) &&
        strlen(decoded.data) == decoded.length) {
        char *password = arena_text(http->arena, decoded.data);
        http->login.user = strsep(&password, ":");
        http->login.password = password;
    }
    buffer_free(&decoded);
    http->login.address = http->exchange->peer;
    http->login.is_own_address = !http->gateway->settings.is_behind_proxy;
}

/* RabbitMQ lets "guest" in only from its own machine, which a gateway there would seem to be. */
static bool check_login_form(const HttpRequest *http, Error *error) {
    const Login *login = &http->login;
    if (!login->user || !login->password)
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED,
                              "log in with the name and the password of a user of the broker");
    if (text_equal(login->user, "guest") && !http->gateway->is_local)
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED,
                              "the user \"guest\" can log in only at a gateway on loopback");
    if (strlen(login->password) > LONGEST_PASSWORD)
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED, "the password is over the limit of %d bytes",
                              LONGEST_PASSWORD);
    if (!login->user[0] || !login->password[0] || strlen(login->user) > LONGEST_USER ||
        !text_is_xml(login->user))
        return fail_with_code(CODE_LOGIN, error, ERROR_REFUSED, "the name or the password is wrong");
    return true;
}

/* Whoever has not logged in is not told where the broker is. */
static bool fail_to_connect(HttpRequest *http, Error *error) {
    /* The pool logs a refusal, once for all who waited for it. */
    if (error->code != CODE_LOGIN && error->code != CODE_DENIED)
        log_event(LOG_WARNING, LOG_FIELDS("user", http->login.user, "peer", http->login.address), "%s",
                  error_text(error).text);

    if (error->code == CODE_LOGIN) {
        http->gateway->metrics.failed_logins++;
        bool is_long = strlen(http->login.user) + strlen(http->login.password) > LOGIN_THAT_ALWAYS_FITS;
        ErrorParts parts = {ERROR_REFUSED, CODE_LOGIN, .hint = is_long ? "or " LONG_LOGIN_ADVICE : NULL};
        return fail_with(error, parts, "the name or the password is wrong");
    }
    if (error->code == CODE_DENIED)
        return fail_with_code(CODE_DENIED, error, ERROR_REFUSED,
                              "the broker does not let this user use its vhost, or make a queue for replies");
    if (error->code == CODE_TOO_OFTEN)
        return false;
    return fail(error, ERROR_UNAVAILABLE,
                "the broker is away, or has too many requests waiting; nothing was done");
}

bool login_check(HttpRequest *http, Error *error) {
    Reservations *reservations = &http->reservations;
    Pool *pool = http->gateway->pool;
    if (!check_login_form(http, error))
        return false;
    bool may_wait = pool_has_accepted(pool, &http->login)
                        ? reservations_assign_user(reservations, http->login.user, error)
                        : reservations_begin_login(reservations, http->login.user, error);
    if (!may_wait)
        return false;
    bool is_accepted = pool_check_login(pool, &http->login, error);
    reservations_release(reservations, SHARED_LOGINS);
    if (!is_accepted)
        return fail_to_connect(http, error);
    return reservations_assign_user(reservations, http->login.user, error);
}

void login_check_post(HttpRequest *http, const char *wanted) {
    if (!http_request_check_method(http, "POST"))
        return;
    Error error;
    if (login_check(http, &error))
        http_request_check_plain_body(http, wanted);
    else
        http_error_respond(http, &error);
}

bool login_connect(HttpRequest *http, Error *error) {
    if (!check_login_form(http, error) || !reservations_take(&http->reservations, SHARED_BROKER, error))
        return false;
    http->client = pool_acquire(http->gateway->pool, &http->login, error);
    if (!http->client)
        return fail_to_connect(http, error);
    const char *trace = http_field(http->exchange->headers, HEADER_TRACE);
    http->client->context.trace = trace ? text_printable(http->arena, bytes_of(trace), LONGEST_TRACE) : NULL;
    return true;
}
