#include "gateway/request/origin.h"

#include <strings.h>

#include "base/text.h"

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/* NULL unless it is made of those characters. */
static const char *plain_header(const HttpRequest *http, const char *name, const char *characters) {
    const char *value = http_field(http->exchange->headers, name);
    return value && value[0] && value[strspn(value, characters)] == '\0' ? value : NULL;
}

static const char *host_of(const HttpRequest *http) {
    static const char of_hosts[] = LETTERS_AND_DIGITS "-._:[]";
    const GatewaySettings *settings = &http->gateway->settings;
    const char *forwarded =
        settings->is_behind_proxy ? plain_header(http, "X-Forwarded-Host", of_hosts) : NULL;
    return text_or(forwarded, text_or(plain_header(http, "Host", of_hosts), settings->address));
}

const char *origin_prefix(const HttpRequest *http) {
    const char *given = plain_header(http, "X-Forwarded-Prefix", LETTERS_AND_DIGITS "-._/");
    if (!http->gateway->settings.is_behind_proxy || !given || given[0] != '/')
        return "";
    size_t length = strlen(given);
    return arena_copy(http->arena, given, given[length - 1] == '/' ? length - 1 : length);
}

const char *origin_of_gateway(const HttpRequest *http) {
    const GatewaySettings *settings = &http->gateway->settings;
    const char *scheme = settings->is_behind_proxy || settings->certificate_file ? "https" : "http";
    return arena_printf(http->arena, "%s://%s%s", scheme, host_of(http), origin_prefix(http));
}

/* Browsers send Sec-Fetch-Site only over a transport that they trust, and Origin with every write. */
bool origin_is_foreign(const HttpRequest *http) {
    const HttpField *headers = http->exchange->headers;
    const char *site = http_field(headers, "Sec-Fetch-Site");
    if (site)
        return !text_equal(site, "same-origin") && !text_equal(site, "none");
    const char *page = text_or(http_field(headers, "Origin"), http_field(headers, "Referer"));
    if (!page)
        return false;
    const char *host = host_of(http);
    const char *scheme_end = strstr(page, "://");
    const char *page_host = scheme_end ? scheme_end + strlen("://") : "";
    return strcspn(page_host, "/") != strlen(host) || strncasecmp(page_host, host, strlen(host)) != 0;
}
