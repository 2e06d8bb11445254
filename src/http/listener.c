#include "http/listener.h"

#include <errno.h>
#include <netdb.h>
#include <unistd.h>

#include "base/text.h"

enum { HIGHEST_PORT = 65535 };

static struct addrinfo *resolve(const char *setting, const char *address, Error *error) {
    const char *colon = strrchr(address, ':');
    int64_t port;
    if (!colon || colon == address || !text_parse_count(colon + 1, &port) || port < 1 ||
        port > HIGHEST_PORT) {
        fail(error, ERROR_USAGE, "%s: expected HOST:PORT, such as 127.0.0.1:9464, found \"%s\"", setting,
             address);
        return NULL;
    }
    Bytes name = {address, (size_t)(colon - address)};
    bool is_bracketed = address[0] == '[' && colon[-1] == ']';
    if (is_bracketed)
        name = (Bytes){name.data + 1, name.length - strlen("[]")};
    Buffer host = {0};
    buffer_append(&host, name.data, name.length);
    struct addrinfo *found = NULL;
    int status =
        getaddrinfo(buffer_text(&host), colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (status != 0)
        fail(error, ERROR_USAGE, "%s: could not find host \"%s\": %s", setting, buffer_text(&host),
             gai_strerror(status));
    buffer_free(&host);
    return status == 0 ? found : NULL;
}

static bool bind_and_listen(int listener, const struct addrinfo *address) {
    const int on = 1;
    if (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0)
        return false;
    if (bind(listener, address->ai_addr, address->ai_addrlen) != 0)
        return false;
    return listen(listener, SOMAXCONN) == 0;
}

/* Returns the socket, or -1 with errno set. */
static int listen_at(const struct addrinfo *address) {
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0)
        return -1;
    if (bind_and_listen(listener, address))
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

int listener_open(const char *setting, const char *address, Error *error) {
    struct addrinfo *candidates = resolve(setting, address, error);
    if (!candidates)
        return -1;
    int listener = -1;
    for (const struct addrinfo *candidate = candidates; candidate && listener < 0;
         candidate = candidate->ai_next)
        listener = listen_at(candidate);
    if (listener < 0)
        fail(error, ERROR_REFUSED, "could not listen on %s: %s", address, strerror(errno));
    freeaddrinfo(candidates);
    return listener;
}

bool listener_is_local(int listener) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    char host[NI_MAXHOST];
    if (getsockname(listener, (struct sockaddr *)&address, &size) != 0)
        return false;
    if (getnameinfo((struct sockaddr *)&address, size, host, sizeof host, NULL, 0, NI_NUMERICHOST) != 0)
        return false;
    return text_starts_with(host, "127.") || text_equal(host, "::1");
}
