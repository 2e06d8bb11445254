#include "broker/addresses.h"

#include <string.h>

#include "base/text.h"

static bool parse_address(char *url, BrokerAddress *address, Error *error) {
    const char *authority = text_or(strstr(url, "//"), url);
    const char *at = strchr(authority, '@');
    const char *colon = strchr(authority, ':');
    address->has_user = at != NULL;
    address->has_password = at && colon && colon < at;
    if (amqp_parse_url(url, &address->parts) != AMQP_STATUS_OK) {
        fail(error, ERROR_USAGE, "amqp-url is malformed");
        return error_add_hint(
            error, "expected amqp://USER:PASSWORD@HOST:PORT/VHOST or amqps://..., with special characters "
                   "percent-encoded and no query; or give the password by amqp-password-file");
    }
    if (address->parts.vhost[0] == '\0')
        address->parts.vhost = (char *)"/";
    return true;
}

/* Ends the first URL in place, and returns the rest or NULL. A comma separates URLs only where another one
 * starts, since a password may hold one too. */
static char *split_off_first_url(char *urls) {
    for (char *comma = strchr(urls, ','); comma; comma = strchr(comma + 1, ',')) {
        const char *next = comma + 1 + strspn(comma + 1, " ");
        if (text_starts_with(next, "amqp://") || text_starts_with(next, "amqps://")) {
            *comma = '\0';
            return comma + 1;
        }
    }
    return NULL;
}

const BrokerAddress *broker_addresses_parse(Arena *arena, const char *urls, Error *error) {
    BrokerAddress *first = NULL;
    BrokerAddress **tail = &first;
    char *url = arena_text(arena, urls);
    while (url) {
        char *rest = split_off_first_url(url);
        text_collapse_spaces(url);
        *tail = ARENA_NEW(arena, BrokerAddress);
        if (!parse_address(url, *tail, error))
            return NULL;
        tail = &(*tail)->next;
        url = rest;
    }
    return first;
}
