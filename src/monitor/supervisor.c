#include "monitor/supervisor.h"

#include <malloc.h>
#include <signal.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/text.h"

enum { MICROS_PER_MILLI = 1000, MMAP_THRESHOLD_BYTES = 1 << 20, TRIM_THRESHOLD_BYTES = 2 << 20 };

int64_t supervisor_watchdog_ms(void) {
    const char *watched = getenv("WATCHDOG_PID");
    int64_t process;
    if (watched && (!text_parse_count(watched, &process) || process != getpid()))
        return 0;
    int64_t micros;
    if (!text_parse_count(text_or(getenv("WATCHDOG_USEC"), ""), &micros))
        return 0;
    return micros / MICROS_PER_MILLI;
}

void supervisor_notify(const char *state) {
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path ? strlen(path) : 0;
    if (length == 0 || length >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, length + 1);
    if (path[0] == '@') /* an abstract name */
        address.sun_path[0] = '\0';
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (sender < 0)
        return;
    sendto(sender, state, strlen(state), MSG_DONTWAIT, (struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length));
    close(sender);
}

static int catch_signals(void) {
    sigset_t caught;
    sigemptyset(&caught);
    sigaddset(&caught, SIGTERM);
    sigaddset(&caught, SIGINT);
    sigaddset(&caught, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &caught, NULL);
    return signalfd(-1, &caught, SFD_NONBLOCK | SFD_CLOEXEC);
}

/* Left to itself, glibc raises these after a large BOD, and each thread then keeps up to 64 MiB for good. */
static void limit_spare_heap(void) {
    mallopt(M_MMAP_THRESHOLD, MMAP_THRESHOLD_BYTES);
    mallopt(M_TRIM_THRESHOLD, TRIM_THRESHOLD_BYTES);
}

int supervisor_prepare_process(void) {
    limit_spare_heap();
    return catch_signals();
}
