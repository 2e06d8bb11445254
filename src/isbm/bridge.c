#include "isbm/bridge.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "isbm/worker.h"
#include "monitor/endpoint.h"
#include "monitor/metrics_page.h"
#include "monitor/supervisor.h"

enum {
    STOP_MS = 5000,
    STOP_WHILE_READING_MS = 40000, /* the unit's TimeoutStopSec is longer */
    STOP_CHECK_MS = 10,
};

typedef struct {
    const BridgeSettings *settings;
    Ordering ordering;
    Worker workers[CHANNEL_COUNT]; /* for the channels that are set */
    pthread_t threads[CHANNEL_COUNT];
    size_t worker_count;
} Bridge;

/* Both workers may have the same to say. */
static void add_line_once(Buffer *text, const char *reason) {
    Buffer line = {0};
    text_add_printable(&line, bytes_of(reason));
    buffer_add_char(&line, '\n');
    if (!strstr(buffer_text(text), buffer_text(&line)))
        buffer_add(text, buffer_text(&line));
    buffer_free(&line);
}

static void explain_unreadiness(void *argument, Buffer *text) {
    Bridge *bridge = argument;
    for (size_t i = 0; i < bridge->worker_count; i++) {
        Worker *worker = &bridge->workers[i];
        pthread_mutex_lock(&worker->lock);
        for (Part part = 0; part < PART_COUNT; part++)
            if (worker->troubles[part].kind != ERROR_NONE)
                add_line_once(text, error_text(&worker->troubles[part]).text);
        pthread_mutex_unlock(&worker->lock);
        int64_t began_at = worker->delivery_began_at;
        if (began_at && clock_millis() - began_at > bridge->settings->timeout_ms)
            add_line_once(text, "a message has been waiting for the processor for longer than the timeout");
    }
}

static void render_metrics(void *argument, Buffer *text) {
    Bridge *bridge = argument;
    int64_t finished[CHANNEL_COUNT] = {0};
    int64_t unanswered = 0;
    int64_t sessions_opened = 0;
    for (size_t i = 0; i < bridge->worker_count; i++) {
        Worker *worker = &bridge->workers[i];
        finished[worker->kind] = worker->finished_count;
        unanswered += worker->unanswered_count;
        sessions_opened += worker->channel.sessions_opened;
    }
    Buffer why = {0};
    explain_unreadiness(bridge, &why);

    MetricsPage page = {.text = text};
    metrics_page_add_status(&page, why.length == 0, "Whether the channels and the broker work.");
    metrics_page_begin_family(&page, "isbm_messages_total", "counter", "Messages that were finished.");
    metrics_page_add_sample(&page, "kind=\"request\"", finished[CHANNEL_REQUESTS]);
    metrics_page_add_sample(&page, "kind=\"publication\"", finished[CHANNEL_PUBLICATIONS]);
    metrics_page_add_single(&page, "isbm_unanswered_total", "counter",
                            "Requests whose response the ISBM server would not take.", unanswered);
    metrics_page_add_single(&page, "isbm_sessions_opened_total", "counter", "Sessions that were opened.",
                            sessions_opened);
    buffer_free(&why);
    arena_free(&page.arena);
}

static void *run_worker(void *worker) {
    worker_run(worker);
    return NULL;
}

static void await_stop_signal(int signals) {
    for (;;) {
        struct signalfd_siginfo signal;
        if (poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1, -1) <= 0)
            continue;
        if (read(signals, &signal, sizeof signal) == sizeof signal && signal.ssi_signo != SIGHUP)
            return;
    }
}

/* False if the worker did not end in time. A read is given longer, since it may be bringing the only copy of
 * a message; ending at any other step loses nothing. */
static bool await_end(Worker *worker, pthread_t thread, int64_t stop_began_at) {
    while (pthread_tryjoin_np(thread, NULL) != 0) {
        int64_t patience_ms = worker->is_reading ? STOP_WHILE_READING_MS : STOP_MS;
        if (clock_millis() - stop_began_at > patience_ms)
            return false;
        poll(NULL, 0, STOP_CHECK_MS);
    }
    return true;
}

/* The sessions stay open, to collect what comes meanwhile. */
static void stop_workers(Bridge *bridge) {
    int64_t began_at = clock_millis();
    for (size_t i = 0; i < bridge->worker_count; i++)
        bridge->workers[i].is_stopping = true;
    log_event(LOG_INFO, NULL, "stopping");
    bool have_ended = true;
    for (size_t i = 0; i < bridge->worker_count; i++) {
        Worker *worker = &bridge->workers[i];
        if (await_end(worker, bridge->threads[i], began_at))
            continue;
        have_ended = false;
        if (worker->is_reading)
            log_event(LOG_WARNING, LOG_FIELDS("channel", bridge->settings->channels[worker->kind].uri),
                      "gave up waiting for the answer to a read");
    }
    log_event(LOG_INFO, NULL,
              have_ended ? "stopped" : "stopped; a message in hand is kept for the next start");
    if (!have_ended)
        _exit(0);
}

static void serve(Bridge *bridge, int signals) {
    for (size_t i = 0; i < bridge->worker_count; i++)
        if (pthread_create(&bridge->threads[i], NULL, run_worker, &bridge->workers[i]) != 0)
            abort();
    log_event(LOG_INFO, NULL, "ready: %s", bridge->settings->url);
    supervisor_notify("READY=1");
    await_stop_signal(signals);
    supervisor_notify("STOPPING=1");
    stop_workers(bridge);
}

static bool open_workers(Bridge *bridge, Arena *arena, Error *error) {
    const BridgeSettings *settings = bridge->settings;
    ordering_init(&bridge->ordering, settings->channels[CHANNEL_PUBLICATIONS].uri != NULL);
    for (ChannelKind kind = 0; kind < CHANNEL_COUNT; kind++) {
        if (!settings->channels[kind].uri)
            continue;
        Worker *worker = &bridge->workers[bridge->worker_count];
        bridge->worker_count++;
        if (!worker_open(worker, arena, settings, kind, &bridge->ordering, error))
            return false;
    }
    return true;
}

bool bridge_run(const BridgeSettings *settings, Error *error) {
    Arena arena = {0};
    Bridge *bridge = ARENA_NEW(&arena, Bridge);
    bridge->settings = settings;
    int signals = supervisor_prepare_process();
    signal(SIGXFSZ, SIG_IGN); /* a limit on the size of files is then an error, as a full disk is */

    Health health = {render_metrics, explain_unreadiness, bridge};
    HttpServer *endpoint = NULL;
    bool has_started = open_workers(bridge, &arena, error);
    if (has_started && settings->listen) {
        endpoint = health_serve(settings->listen, &health, error);
        has_started = endpoint != NULL;
    }
    if (has_started)
        serve(bridge, signals);

    http_server_stop(endpoint);
    for (size_t i = 0; i < bridge->worker_count; i++)
        worker_close(&bridge->workers[i]);
    close(signals);
    arena_free(&arena);
    return has_started;
}
