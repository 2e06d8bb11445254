#include "gateway/request/cookie.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/file.h"
#include "base/seal.h"
#include "base/text.h"
#include "gateway/request/origin.h"

#define COOKIE_NAME "cirbus_login"

/* A browser drops a cookie of over 4 KiB, so a long login is cut into parts: cirbus_login, cirbus_login_2 and
 * so on. Each but the last ends in this mark, which base64 does not have. */
#define CONTINUED '.'

enum { LONGEST_PART = 3800, MOST_PARTS = 5 };

/* The text is padded to a multiple of this, so that it does not tell the password's length. */
enum { SHORTEST_KEY = 32, PADDED_TO = 128 };

bool cookie_make_key(Gateway *gateway, Error *error) {
    const char *path = gateway->settings.cookie_key_file;
    if (!path) {
        gateway->cookie_key = seal_random_key();
        return true;
    }
    Buffer content = {0};
    bool was_read = file_read(path, &content, error);
    Bytes secret = text_trim(buffer_bytes(&content));
    gateway->cookie_key = digest_of(secret);
    buffer_free(&content);
    if (was_read && secret.length >= SHORTEST_KEY)
        return true;
    if (was_read)
        fail(error, ERROR_USAGE,
             "\"%s\" must hold at least %d random characters, as \"openssl rand -hex 32\" prints", path,
             SHORTEST_KEY);
    error->kind = ERROR_USAGE;
    return error_add_context(error, "http-cookie-key-file");
}

/* The text is the end, the name and the password, with a colon after each of the first two. */
static void open_cookie(HttpRequest *http, Bytes value) {
    Buffer sealed = {0};
    Buffer plain = {0};
    if (text_parse_base64(value, &sealed) &&
        seal_decrypt(&http->gateway->cookie_key, buffer_bytes(&sealed), &plain)) {
        char *rest = arena_text(http->arena, plain.data);
        Moment end;
        if (text_parse_count(strsep(&rest, ":"), &end) && moment_now() < end) {
            http->login.user = strsep(&rest, ":");
            http->login.password = rest;
            http->has_cookie = true;
        }
    }
    buffer_free(&sealed);
    buffer_free(&plain);
}

static const char *name_of_part(Arena *arena, int number) {
    return number == 1 ? COOKIE_NAME : arena_printf(arena, COOKIE_NAME "_%d", number);
}

/* The values of the request's cookies of that name. There may be one for each path above the request's. */
static TextList values_of(const HttpRequest *http, const char *name) {
    TextList values = {0};
    char *rest = arena_text(http->arena, http_field(http->exchange->headers, "Cookie"));
    while (rest) {
        char *value = strsep(&rest, "; ");
        if (text_equal(strsep(&value, "="), name) && value)
            text_list_add(http->arena, &values, value);
    }
    return values;
}

static Bytes join_parts(const HttpRequest *http, const char *first) {
    Buffer whole = {0};
    buffer_add(&whole, first);
    for (int number = 2; number <= MOST_PARTS; number++) {
        if (whole.length == 0 || whole.data[whole.length - 1] != CONTINUED)
            break;
        TextList parts = values_of(http, name_of_part(http->arena, number));
        buffer_truncate(&whole, whole.length - 1);
        buffer_add(&whole, parts.count > 0 ? parts.items[0] : "");
    }
    return bytes_of(text_take_buffer(http->arena, &whole));
}

void cookie_read(HttpRequest *http) {
    enum { MOST_TRIED = 4 };
    TextList firsts = values_of(http, COOKIE_NAME);
    for (size_t i = 0; i < firsts.count && i < MOST_TRIED && !http->login.user; i++)
        open_cookie(http, join_parts(http, firsts.items[i]));
}

static void add_set_cookie(HttpRequest *http, const char *name, const char *value, const char *prefix,
                           int64_t seconds) {
    const GatewaySettings *settings = &http->gateway->settings;
    const char *secure = settings->certificate_file || settings->is_behind_proxy ? "; Secure" : "";
    http_field_add(http->arena, &http->exchange->response.headers, "Set-Cookie",
                   arena_printf(http->arena,
                                "%s=%s; Max-Age=%" PRId64 "; Path=%s/; HttpOnly; SameSite=Strict%s", name,
                                value, seconds, prefix, secure));
}

static const char *sealed_login(const HttpRequest *http, Moment end) {
    Buffer plain = {0};
    Buffer sealed = {0};
    Buffer value = {0};
    buffer_printf(&plain, "%" PRId64 ":%s:%s", end, http->login.user, http->login.password);
    do
        buffer_add_char(&plain, '\0');
    while (plain.length % PADDED_TO != 0);
    seal_encrypt(&http->gateway->cookie_key, buffer_bytes(&plain), &sealed);
    text_add_base64(&value, buffer_bytes(&sealed));
    buffer_free(&plain);
    buffer_free(&sealed);
    return text_take_buffer(http->arena, &value);
}

void cookie_set(HttpRequest *http) {
    int64_t life_ms = http->gateway->settings.cookie_life_ms;
    int64_t seconds = (life_ms + 999) / 1000;
    const char *prefix = origin_prefix(http);
    const char *rest = sealed_login(http, moment_now() + life_ms * 1000);
    int number = 1;
    while (strlen(rest) > LONGEST_PART) {
        const char *part = arena_printf(http->arena, "%.*s%c", LONGEST_PART, rest, CONTINUED);
        add_set_cookie(http, name_of_part(http->arena, number), part, prefix, seconds);
        rest += LONGEST_PART;
        number++;
    }
    add_set_cookie(http, name_of_part(http->arena, number), rest, prefix, seconds);
}

void cookie_clear(HttpRequest *http) {
    const char *prefix = origin_prefix(http);
    add_set_cookie(http, COOKIE_NAME, "", prefix, 0);
    for (int number = 2; number <= MOST_PARTS; number++) {
        const char *name = name_of_part(http->arena, number);
        if (values_of(http, name).count > 0)
            add_set_cookie(http, name, "", prefix, 0);
    }
    /* One that was given for the whole host would reach this path too. */
    if (prefix[0])
        add_set_cookie(http, COOKIE_NAME, "", "", 0);
}

bool cookie_is_long(const HttpRequest *http) {
    return values_of(http, name_of_part(http->arena, 2)).count > 0;
}
