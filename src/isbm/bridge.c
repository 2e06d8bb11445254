#include "isbm/bridge.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "isbm/passage.h"
#include "monitor/endpoint.h"
#include "monitor/page.h"
#include "monitor/supervisor.h"

enum { STOP_SECONDS = 5, LONGEST_PAUSE_MS = 100, HTTP_PATIENCE_MS = 30000 };

typedef struct {
    Passage passage;
    _Atomic bool is_stopping;
    _Atomic int64_t step_began_at; /* by clock_millis; 0 between steps */
} Bridge;

static void explain_unreadiness(void *argument, Buffer *text) {
    Bridge *bridge = argument;
    int64_t began_at = bridge->step_began_at;
    pthread_mutex_lock(&bridge->passage.lock);
    for (const Error *trouble = bridge->passage.troubles; trouble < bridge->passage.troubles + PART_COUNT;
         trouble++)
        if (trouble->kind != ERROR_NONE) {
            text_add_printable(text, bytes_of(trouble->message));
            buffer_add_char(text, '\n');
        }
    pthread_mutex_unlock(&bridge->passage.lock);
    if (began_at && clock_millis() - began_at > bridge->passage.settings->timeout_ms)
        buffer_add(text, "a message has been waiting for the processor for longer than the timeout\n");
}

static void render_metrics(void *argument, Buffer *text) {
    Passage *passage = &((Bridge *)argument)->passage;
    MetricsPage page = {.text = text};
    Buffer why = {0};
    explain_unreadiness(argument, &why);
    page_add_status(&page, why.length == 0, "Whether the channels and the broker work.");
    page_begin_family(&page, "isbm_messages_total", "counter", "Messages that were dealt with and removed.");
    page_add_sample(&page, "kind=\"request\"", passage->passed[CHANNEL_REQUESTS]);
    page_add_sample(&page, "kind=\"publication\"", passage->passed[CHANNEL_PUBLICATIONS]);
    page_add_single(&page, "isbm_unanswered_total", "counter",
                    "Requests whose response the ISBM server refused.", passage->unanswered);
    page_add_single(&page, "isbm_sessions_opened_total", "counter", "Sessions that were opened.",
                    passage->channels[CHANNEL_REQUESTS].sessions_opened +
                        passage->channels[CHANNEL_PUBLICATIONS].sessions_opened);
    buffer_free(&why);
    arena_free(&page.arena);
}

/* The broker's heartbeats go on meanwhile. */
static void pause_until_next_poll(Bridge *bridge) {
    Client *client = &bridge->passage.client;
    int64_t end = clock_millis() + bridge->passage.settings->poll_ms;
    for (int64_t rest; !bridge->is_stopping && (rest = end - clock_millis()) > 0;) {
        poll(NULL, 0, rest < LONGEST_PAUSE_MS ? (int)rest : LONGEST_PAUSE_MS);
        if (client->broker)
            client_is_alive(client);
    }
}

static void *work(void *argument) {
    Bridge *bridge = argument;
    while (!bridge->is_stopping) {
        bridge->step_began_at = clock_millis();
        bool has_more = passage_step(&bridge->passage);
        bridge->step_began_at = 0;
        if (!has_more)
            pause_until_next_poll(bridge);
    }
    return NULL;
}

/* The sessions stay open, to collect what comes meanwhile. Ending in the middle of a message is as safe as a
 * crash. */
static void serve(Bridge *bridge, int signals) {
    pthread_t worker;
    struct signalfd_siginfo signal;
    struct timespec deadline;
    if (pthread_create(&worker, NULL, work, bridge) != 0)
        abort();
    log_event(LOG_INFO, NULL, "ready: %s", bridge->passage.settings->url);
    supervisor_notify("READY=1");
    while (poll(&(struct pollfd){.fd = signals, .events = POLLIN}, 1, -1) <= 0 ||
           read(signals, &signal, sizeof signal) != sizeof signal || signal.ssi_signo == SIGHUP)
        continue;
    supervisor_notify("STOPPING=1");
    bridge->is_stopping = true;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_SECONDS;
    bool has_ended = pthread_timedjoin_np(worker, NULL, &deadline) == 0;
    log_event(LOG_INFO, NULL, has_ended ? "stopped" : "stopped; the message in hand stays in its session");
    if (!has_ended)
        _exit(0);
}

static bool prepare_channels(Arena *arena, Passage *passage, Fetcher *fetcher, Error *error) {
    const BridgeSettings *settings = passage->settings;
    for (ChannelKind kind = 0; kind < CHANNEL_COUNT; kind++) {
        Channel *channel = &passage->channels[kind];
        channel->settings = settings;
        channel->kind = kind;
        channel->fetcher = fetcher;
        if (!settings->channels[kind].uri)
            continue;
        fail(&passage->troubles[kind], ERROR_UNAVAILABLE, "%s has not been read yet",
             settings->channels[kind].uri);
        if (!state_open(arena, settings, kind, &channel->file, &channel->sessions, error))
            return false;
    }
    return true;
}

bool bridge_run(const BridgeSettings *settings, Error *error) {
    Arena arena = {0};
    Bridge *bridge = ARENA_NEW(&arena, Bridge);
    int signals = service_prepare();
    Fetcher *fetcher =
        fetcher_new(&(FetchSettings){settings->ca_file, HTTP_PATIENCE_MS, (size_t)settings->longest_message});
    HttpServer *endpoint = NULL;
    Health health = {render_metrics, explain_unreadiness, bridge};
    bridge->passage.settings = settings;
    pthread_mutex_init(&bridge->passage.lock, NULL);
    bool has_started = prepare_channels(&arena, &bridge->passage, fetcher, error) &&
                       (!settings->listen || (endpoint = health_serve(settings->listen, &health, error)));
    if (has_started)
        serve(bridge, signals);
    http_server_stop(endpoint);
    client_close(&bridge->passage.client);
    fetcher_free(fetcher);
    close(signals);
    arena_free(&arena);
    return has_started;
}
