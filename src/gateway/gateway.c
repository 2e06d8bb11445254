#include "gateway/gateway.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "gateway/request/cookie.h"
#include "gateway/router.h"
#include "gateway/state/state.h"
#include "http/listener.h"
#include "monitor/supervisor.h"

enum { MAINTAIN_EVERY_MS = 200, STOP_SECONDS = 15 };

static bool read_pem(Arena *arena, const char *path, const char **content, Error *error) {
    *content = NULL;
    if (!path)
        return true;
    Buffer text = {0};
    bool was_read = file_read(path, &text, error);
    *content = text_take_buffer(arena, &text);
    return was_read;
}

static bool prepare_server(Arena *arena, Gateway *gateway, ServerSettings *server, Error *error) {
    const GatewaySettings *settings = &gateway->settings;
    *server = (ServerSettings){.most_connections = settings->most_connections,
                               .patience_ms = settings->patience_ms};
    if (!settings->certificate_file != !settings->key_file)
        return fail(error, ERROR_USAGE, "http-cert-file and http-key-file go together");
    if (!cookie_make_key(gateway, error) ||
        !read_pem(arena, settings->certificate_file, &server->certificate, error) ||
        !read_pem(arena, settings->key_file, &server->key, error))
        return false;
    server->listener = listener_open("http", settings->address, error);
    if (server->listener < 0)
        return false;
    gateway->is_local = listener_is_local(server->listener) && !settings->is_behind_proxy;
    if (gateway->is_local || settings->is_behind_proxy || server->certificate)
        return true;
    close(server->listener);
    fail(error, ERROR_USAGE,
         "http: %s is not a loopback address, so passwords would cross the network in the clear",
         settings->address);
    return error_add_hint(
        error,
        "set http-cert-file and http-key-file, or http-tls-proxy = on if a proxy in front does the TLS");
}

/* The usual soft limit is below what the connections need. */
static void allow_more_files(void) {
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}

/* Waits a moment for a signal. A gateway has nothing to reload, so it passes over SIGHUP. */
static bool receive_stop_signal(int signals) {
    struct pollfd watched = {.fd = signals, .events = POLLIN};
    if (poll(&watched, 1, MAINTAIN_EVERY_MS) <= 0)
        return false;
    struct signalfd_siginfo signal;
    if (read(signals, &signal, sizeof signal) != sizeof signal)
        return false;
    return signal.ssi_signo != SIGHUP;
}

/* A request that is left unanswered is as safe as in a crash: nothing was acknowledged. */
static void serve(Gateway *gateway, HttpServer *server, int signals) {
    const GatewaySettings *settings = &gateway->settings;
    gateway->metrics.server = server;
    log_event(LOG_INFO, NULL, "ready: %s://%s", settings->certificate_file ? "https" : "http",
              settings->address);
    supervisor_notify("READY=1");
    while (!receive_stop_signal(signals))
        pool_maintain(gateway->pool);
    log_event(LOG_INFO, NULL, "stopping: finishing what is in flight");
    supervisor_notify("STOPPING=1");
    gateway->is_stopping = true;
    if (!http_server_drain(server, STOP_SECONDS * INT64_C(1000))) {
        log_event(LOG_WARNING, NULL, "stopped without finishing after %d s", STOP_SECONDS);
        _exit(0);
    }
    http_server_stop(server);
    log_event(LOG_INFO, NULL, "stopped");
}

bool gateway_run(const GatewaySettings *settings, Error *error) {
    Gateway *gateway = memory_zeroed(sizeof *gateway);
    gateway->settings = *settings;
    gateway->pool = pool_new(&settings->broker, settings->timeout_ms, settings->broker_connections);
    gateway->metrics.pool = gateway->pool;
    gateway->metrics.broker = &settings->broker;
    shares_open(&gateway->shares, settings);
    allow_more_files();

    Arena arena = {0};
    ServerSettings prepared;
    HttpService service = router_open(gateway);
    int signals = supervisor_prepare_process();
    HttpServer *server = NULL;
    if (prepare_server(&arena, gateway, &prepared, error))
        server = http_server_start(&prepared, &service, error);
    bool has_started = server != NULL;
    if (has_started)
        serve(gateway, server, signals);
    close(signals);
    pool_free(gateway->pool);
    shares_close(&gateway->shares);
    free(gateway);
    arena_free(&arena);
    return has_started;
}
