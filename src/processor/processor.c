#include "processor/processor.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/invariant.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "monitor/endpoint.h"
#include "monitor/supervisor.h"
#include "processor/indexer.h"
#include "processor/lane.h"
#include "processor/relay.h"
#include "processor/status_responder.h"
#include "processor/watchdog.h"

enum { STOP_SECONDS = 15 };

static const char *const standard_queues[] = {STANDARD_QUEUES, NULL};

typedef struct ProcessorThread {
    struct ProcessorThread *next;
    pthread_t handle;
    Processor *processor;
    const char *queue; /* or what else it serves */
    bool (*run)(Processor *processor, const char *queue, Error *error);
    Error error;
} ProcessorThread;

/* From any thread. */
static void processor_stop(Processor *processor) {
    processor->stopping = true;
    eventfd_write(processor->stop_event, 1);
}

static void *run_thread(void *argument) {
    ProcessorThread *thread = argument;
    if (!thread->run(thread->processor, thread->queue, &thread->error))
        processor_stop(thread->processor);
    return NULL;
}

static void add_lane_threads(Arena *arena, Processor *processor, const char *const *queues,
                             ProcessorThread **threads) {
    for (; *queues; queues++) {
        ProcessorThread **tail = threads;
        while (*tail && !text_equal((*tail)->queue, *queues))
            tail = &(*tail)->next;
        if (*tail)
            continue;
        *tail = ARENA_NEW(arena, ProcessorThread);
        **tail = (ProcessorThread){.processor = processor, .queue = *queues, .run = lane_run};
        processor->unready++;
        metrics_add_queue(&processor->metrics, arena, *queues);
    }
}

static void reload_policy(Processor *processor) {
    Error error;
    if (!processor->policy)
        log_event(LOG_INFO, NULL, "nothing to reload: no policy is set");
    else if (policy_reload(processor->policy, &error))
        log_event(LOG_INFO, NULL, "reloaded the policy");
    else
        log_event(LOG_ERROR, NULL, "kept the old policy: %s", error_text(&error).text);
}

static void await_stop(Processor *processor, int signals) {
    struct pollfd sources[] = {{.fd = signals, .events = POLLIN},
                               {.fd = processor->stop_event, .events = POLLIN}};
    while (!processor->stopping) {
        struct signalfd_siginfo signal;
        if (poll(sources, COUNT_OF(sources), -1) <= 0 ||
            read(signals, &signal, sizeof signal) != sizeof signal)
            continue;
        if (signal.ssi_signo == SIGHUP) {
            reload_policy(processor);
        } else {
            log_event(LOG_INFO, NULL, "stopping: finishing what is in flight");
            supervisor_notify("STOPPING=1");
            processor_stop(processor);
        }
    }
}

/* A thread that is stuck in a library cannot be interrupted. Leaving it is as safe as a crash: it has
 * acknowledged nothing that is unfinished. */
static bool join_threads(const ProcessorThread *threads, Error *error) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_SECONDS;
    *error = (Error){0};
    for (const ProcessorThread *thread = threads; thread; thread = thread->next) {
        if (pthread_timedjoin_np(thread->handle, NULL, &deadline) != 0) {
            log_event(LOG_WARNING, LOG_FIELDS("queue", thread->queue),
                      "stopped without finishing after %d s; the rest will be delivered again", STOP_SECONDS);
            _exit(0);
        }
        if (thread->error.kind != ERROR_NONE)
            *error = thread->error;
    }
    return error->kind == ERROR_NONE;
}

static bool run_threads(Processor *processor, ProcessorThread *lanes, int signals, Error *error) {
    ProcessorThread relay = {
        .next = lanes, .processor = processor, .queue = EXCHANGE_EVENTS, .run = relay_run};
    ProcessorThread watch = {.next = processor->settings.publishes_events ? &relay : lanes,
                             .processor = processor,
                             .queue = "watch",
                             .run = watchdog_run};
    ProcessorThread responder = {
        .next = &watch, .processor = processor, .queue = QUEUE_STATUS, .run = status_responder_run};
    ProcessorThread indexer = {
        .next = &responder, .processor = processor, .queue = "index", .run = indexer_run};
    ProcessorThread *threads = &indexer;
    for (ProcessorThread *thread = threads; thread; thread = thread->next)
        INVARIANT(pthread_create(&thread->handle, NULL, run_thread, thread) == 0);
    await_stop(processor, signals);
    bool clean = join_threads(threads, error);
    if (clean)
        log_event(LOG_INFO, NULL, "stopped");
    return clean;
}

bool processor_run(const ProcessorSettings *settings, Error *error) {
    Processor processor = {.settings = *settings, .poison_check = ATOMIC_FLAG_INIT};
    if (settings->policy_file) {
        processor.policy = policy_load(settings->policy_file, error);
        if (!processor.policy)
            return false;
    }
    int signals = supervisor_prepare_process();
    processor.stop_event = eventfd(0, EFD_CLOEXEC);
    processor.commit_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

    Arena arena = {0};
    ProcessorThread *lanes = NULL;
    add_lane_threads(&arena, &processor, standard_queues, &lanes);
    add_lane_threads(&arena, &processor, settings->extra_queues, &lanes);
    HttpServer *endpoint = NULL;
    if (settings->listen)
        endpoint = health_serve_metrics(settings->listen, &processor.metrics, error);
    bool clean = false;
    if (endpoint || !settings->listen)
        clean = run_threads(&processor, lanes, signals, error);

    http_server_stop(endpoint);
    arena_free(&arena);
    close(processor.stop_event);
    close(processor.commit_event);
    close(signals);
    policy_free(processor.policy);
    return clean;
}
