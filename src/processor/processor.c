#include "processor/processor.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "monitor/endpoint.h"
#include "monitor/supervisor.h"
#include "processor/follower.h"
#include "processor/lane.h"
#include "processor/relay.h"
#include "processor/responder.h"
#include "processor/watch.h"

enum { STOP_SECONDS = 15 };

static const char *const standard_queues[] = {STANDARD_QUEUES, NULL};

typedef struct Worker {
    struct Worker *next;
    pthread_t thread;
    Processor *processor;
    const char *queue; /* or what else it serves */
    bool (*run)(Processor *processor, const char *queue, Error *error);
    Error error;
} Worker;

bool processor_owns_queue(const Processor *processor, Bytes name) {
    return strlen(name.data) == name.length &&
           (text_listed(standard_queues, name.data) || text_equal(name.data, QUEUE_DEAD) ||
            text_equal(name.data, QUEUE_STATUS) || text_listed(processor->settings.extra_queues, name.data));
}

void log_retry(const char *queue, Pulse *pulse, const Error *error) {
    pulse_note_trouble(pulse, error);
    log_event(LOG_WARNING, LOG_FIELDS("queue", queue), "%s; will try again", error_text(error).text);
}

/* From any thread. */
static void processor_stop(Processor *processor) {
    processor->stopping = true;
    eventfd_write(processor->stop_event, 1);
}

static void *work(void *argument) {
    Worker *worker = argument;
    if (!worker->run(worker->processor, worker->queue, &worker->error))
        processor_stop(worker->processor);
    return NULL;
}

static void add_workers(Arena *arena, Processor *processor, const char *const *queues, Worker **workers) {
    for (; *queues; queues++) {
        Worker **tail = workers;
        while (*tail && !text_equal((*tail)->queue, *queues))
            tail = &(*tail)->next;
        if (*tail)
            continue;
        *tail = ARENA_NEW(arena, Worker);
        **tail = (Worker){.processor = processor, .queue = *queues, .run = lane_run};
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

/* A worker that is stuck in a library cannot be interrupted. Leaving it is as safe as a crash: it has
 * acknowledged nothing that is unfinished. */
static bool join_workers(const Worker *workers, Error *error) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_SECONDS;
    *error = (Error){0};
    for (const Worker *worker = workers; worker; worker = worker->next) {
        if (pthread_timedjoin_np(worker->thread, NULL, &deadline) != 0) {
            log_event(LOG_WARNING, LOG_FIELDS("queue", worker->queue),
                      "stopped without finishing after %d s; the rest will be delivered again", STOP_SECONDS);
            _exit(0);
        }
        if (worker->error.kind != ERROR_NONE)
            *error = worker->error;
    }
    return error->kind == ERROR_NONE;
}

static bool run_workers(Processor *processor, Worker *lanes, int signals, Error *error) {
    Worker relay = {.next = lanes, .processor = processor, .queue = EXCHANGE_EVENTS, .run = relay_run};
    Worker watch = {.next = processor->settings.publishes_events ? &relay : lanes,
                    .processor = processor,
                    .queue = "watch",
                    .run = watch_run};
    Worker responder = {.next = &watch, .processor = processor, .queue = QUEUE_STATUS, .run = responder_run};
    Worker follower = {.next = &responder, .processor = processor, .queue = "index", .run = follower_run};
    Worker *workers = &follower;
    for (Worker *worker = workers; worker; worker = worker->next)
        memory_require(pthread_create(&worker->thread, NULL, work, worker) == 0 ? worker : NULL);
    await_stop(processor, signals);
    bool clean = join_workers(workers, error);
    if (clean)
        log_event(LOG_INFO, NULL, "stopped");
    return clean;
}

bool processor_run(const ProcessorSettings *settings, Error *error) {
    Processor processor = {.settings = *settings, .trial = ATOMIC_FLAG_INIT};
    if (settings->policy_file && !(processor.policy = policy_load(settings->policy_file, error)))
        return false;
    int signals = service_prepare();
    processor.stop_event = eventfd(0, EFD_CLOEXEC);
    processor.commit_event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

    Arena arena = {0};
    Worker *lanes = NULL;
    add_workers(&arena, &processor, standard_queues, &lanes);
    add_workers(&arena, &processor, settings->extra_queues, &lanes);
    HttpServer *endpoint =
        settings->listen ? endpoint_start(settings->listen, &processor.metrics, error) : NULL;
    bool clean = (endpoint || !settings->listen) && run_workers(&processor, lanes, signals, error);

    http_server_stop(endpoint);
    arena_free(&arena);
    close(processor.stop_event);
    close(processor.commit_event);
    close(signals);
    policy_free(processor.policy);
    return clean;
}
