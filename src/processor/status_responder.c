#include "processor/status_responder.h"

#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "broker/names.h"
#include "broker/topology.h"
#include "monitor/report.h"

enum { LARGEST_QUESTION = 1024, IDLE_MS = 250 };

typedef struct {
    Processor *processor;
    const char *queue, *name;
    Broker *broker;
    Backoff backoff;
    bool has_warned;
} StatusResponder;

static bool join_broker(StatusResponder *responder, Error *error) {
    responder->broker = broker_open(&responder->processor->settings.broker, responder->queue, error);
    if (!responder->broker)
        return false;
    if (!topology_declare_status(responder->broker, error))
        return false;
    return broker_consume(responder->broker, responder->queue, 0, LARGEST_QUESTION, error);
}

static bool answer(StatusResponder *responder, const Message *question, Error *error) {
    const MessageProperties *asked = &question->properties;
    if (!asked->reply_to.data || !text_starts_with(asked->reply_to.data, DIRECT_REPLIES))
        return true;
    JsonWriter json = {0};
    lane_reports_write(&responder->processor->metrics, responder->name, &json);
    OutgoingMessage report = {.routing_key = asked->reply_to,
                              .properties.correlation_id = asked->correlation_id,
                              .body = buffer_bytes(&json.text)};
    bool sent = broker_publish(responder->broker, &report, error);
    buffer_free(&json.text);
    return sent;
}

static bool answer_all(StatusResponder *responder, Error *error) {
    if (!responder->broker && !join_broker(responder, error))
        return false;
    for (;;) {
        BrokerEvent event;
        if (!broker_next(responder->broker, &event, error))
            return false;
        if (event.kind == BROKER_QUIET)
            return true;
        if (!event.message)
            continue;
        bool answered = answer(responder, event.message, error);
        message_free(event.message);
        if (!answered)
            return false;
    }
}

static const char *own_name(Arena *arena) {
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    return arena_printf(arena, "%s:%d", text_printable(arena, bytes_of(host), sizeof host), (int)getpid());
}

/* The lanes log a broker's outage, so only a refusal is logged here, and once. */
static void answer_or_back_off(StatusResponder *responder) {
    Error failure = {0};
    if (answer_all(responder, &failure)) {
        responder->backoff = (Backoff){0};
        return;
    }
    if (failure.kind == ERROR_REFUSED && !responder->has_warned) {
        log_event(LOG_WARNING, LOG_FIELDS("queue", responder->queue),
                  "\"cirbus status\" will not hear of this processor's errors: %s",
                  error_text(&failure).text);
        responder->has_warned = true;
    }
    broker_close(responder->broker);
    responder->broker = NULL;
    backoff_fail(&responder->backoff);
}

bool status_responder_run(Processor *processor, const char *queue, Error *error) {
    (void)error;
    Arena arena = {0};
    StatusResponder responder = {.processor = processor, .queue = queue, .name = own_name(&arena)};
    while (!processor->stopping) {
        if (responder.broker || backoff_is_over(&responder.backoff))
            answer_or_back_off(&responder);
        struct pollfd sources[] = {{.fd = processor->stop_event, .events = POLLIN},
                                   responder.broker ? broker_socket(responder.broker)
                                                    : (struct pollfd){.fd = -1}};
        poll(sources, COUNT_OF(sources), IDLE_MS);
    }
    broker_close(responder.broker);
    arena_free(&arena);
    return true;
}
