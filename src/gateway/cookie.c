#include "gateway/cookie.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/seal.h"
#include "base/text.h"

#define COOKIE_START "cirbus_login="

/* The text is padded to a multiple of this, so that it does not tell the password's length. */
enum { SHORTEST_KEY = 32, PADDED_TO = 128 };

bool cookie_make_key(Gateway *gateway, Error *error) {
    const char *path = gateway->settings.cookie_key_file;
    Buffer content = {0};
    bool was_read = !path || file_read(path, &content, error);
    Bytes secret = text_trim(buffer_bytes(&content));
    gateway->cookie_key = path ? digest_of(secret) : seal_random_key();
    buffer_free(&content);
    if (!was_read)
        return fail(error, ERROR_USAGE, "http-cookie-key-file: %s", error->message);
    return !path || secret.length >= SHORTEST_KEY ||
           fail(error, ERROR_USAGE,
                "http-cookie-key-file: \"%s\" must hold at least %d random characters, as \"openssl rand "
                "-hex 32\" prints",
                path, SHORTEST_KEY);
}

/* The text is the end, the name and the password, with a colon after each of the first two. */
static void open_cookie(Visit *visit, Bytes value) {
    Buffer sealed = {0}, plain = {0};
    if (text_parse_base64(value, &sealed) &&
        seal_open(&visit->gateway->cookie_key, buffer_bytes(&sealed), &plain)) {
        char *rest = arena_text(visit->arena, plain.data);
        Moment end;
        if (text_parse_count(strsep(&rest, ":"), &end) && moment_now() < end) {
            visit->login.user = strsep(&rest, ":");
            visit->login.password = rest;
            visit->has_cookie = true;
        }
    }
    buffer_free(&sealed);
    buffer_free(&plain);
}

void cookie_read(Visit *visit) {
    char *rest = arena_text(visit->arena, http_field(visit->exchange->headers, "Cookie"));
    while (rest && !visit->login.user) {
        const char *cookie = strsep(&rest, "; ");
        if (text_starts_with(cookie, COOKIE_START))
            open_cookie(visit, bytes_of(cookie + strlen(COOKIE_START)));
    }
}

static void set_cookie(Visit *visit, const char *value, int64_t seconds) {
    const GatewaySettings *settings = &visit->gateway->settings;
    Exchange *exchange = visit->exchange;
    http_field_add(visit->arena, &exchange->response.headers, "Set-Cookie",
                   arena_printf(visit->arena,
                                COOKIE_START "%s; Max-Age=%" PRId64 "; Path=/; HttpOnly; SameSite=Strict%s",
                                value, seconds,
                                settings->certificate_file || settings->is_behind_proxy ? "; Secure" : ""));
}

void cookie_give(Visit *visit) {
    int64_t life_ms = visit->gateway->settings.cookie_life_ms;
    Buffer plain = {0}, sealed = {0}, value = {0};
    buffer_printf(&plain, "%" PRId64 ":%s:%s", moment_now() + life_ms * 1000, visit->login.user,
                  visit->login.password);
    do
        buffer_add_char(&plain, '\0');
    while (plain.length % PADDED_TO != 0);
    seal(&visit->gateway->cookie_key, buffer_bytes(&plain), &sealed);
    text_add_base64(&value, buffer_bytes(&sealed));
    set_cookie(visit, text_take(visit->arena, &value), (life_ms + 999) / 1000);
    buffer_free(&plain);
    buffer_free(&sealed);
}

void cookie_take_back(Visit *visit) {
    set_cookie(visit, "", 0);
}
