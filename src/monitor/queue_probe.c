#include "monitor/queue_probe.h"

#include "base/text.h"
#include "bod/writer.h"
#include "broker/names.h"

enum {
    FIRST_WAIT_MS = 1000,
    PATIENCE_MS = 5000,
    REPORT_WAIT_MS = 2500,
    RECENT_MS = 3000,
    PROCESSORS_GUESSED = 4,
    QUESTIONS_PER_PROCESSOR = 2,
    UNKNOWN_COUNT = -1,
};

typedef struct {
    QueueProbe *probe;
    Arena *arena;
    Broker *broker;
    int64_t processors; /* that read cir.status; or UNKNOWN_COUNT */
    int64_t open_questions, reporters;
} ProbeState;

void queue_probe_inspect(QueueProbe *probe, Broker *broker) {
    for (ProbedQueue *queue = probe->queues; queue < probe->queues + probe->queue_count; queue++)
        topology_inspect(broker, queue->name, &queue->state, &queue->failure);
}

static bool may_be_answered(const ProbedQueue *queue) {
    return !queue->failure.kind && (!queue->state.is_known || queue->state.consumers > 0);
}

static bool has_unanswered_get(const ProbeState *state) {
    for (size_t i = 0; i < state->probe->queue_count; i++)
        if (may_be_answered(&state->probe->queues[i]) && !state->probe->queues[i].is_answered)
            return true;
    return false;
}

static bool has_open_question(const ProbeState *state) {
    return state->open_questions > 0 && (state->processors <= 0 || state->reporters < state->processors);
}

/* Its answer carries the queue's name. */
static bool send_to(ProbeState *state, const char *queue, Bytes body, Error *error) {
    OutgoingMessage message = {.routing_key = bytes_of(queue),
                               .properties = {.reply_to = bytes_of(DIRECT_REPLIES),
                                              .correlation_id = bytes_of(queue),
                                              .user_id = bytes_of(broker_user(state->broker))},
                               .body = body};
    return broker_publish(state->broker, &message, error);
}

static bool send_gets(ProbeState *state, Error *error) {
    Buffer xml = {0};
    bod_write_marker(state->arena, SENDER_STATUS, &xml);
    bool sent = true;
    for (size_t i = 0; sent && i < state->probe->queue_count; i++)
        if (may_be_answered(&state->probe->queues[i]))
            sent = send_to(state, state->probe->queues[i].name, buffer_bytes(&xml), error);
    buffer_free(&xml);
    return sent;
}

static void note_answered(QueueProbe *probe, const char *queue) {
    for (size_t i = 0; i < probe->queue_count; i++)
        if (text_equal(probe->queues[i].name, queue))
            probe->queues[i].is_answered = true;
}

static bool listen_while(ProbeState *state, bool (*is_open)(const ProbeState *), int64_t deadline,
                         Error *error) {
    while (is_open(state) && clock_millis() < deadline) {
        BrokerEvent event;
        if (!broker_await(state->broker, deadline, &event, error))
            return false;
        const char *queue =
            event.kind == BROKER_DELIVERY ? event.message->properties.correlation_id.data : NULL;
        if (text_equal(queue, QUEUE_STATUS)) {
            state->open_questions--;
            if (lane_reports_read(state->arena, buffer_bytes(&event.message->body), &state->probe->lanes))
                state->reporters++;
        }
        note_answered(state->probe, queue);
        message_free(event.message);
    }
    return true;
}

static int64_t count_processors(Broker *broker) {
    QueueState queue = {0};
    Error ignored = {0};
    if (!topology_inspect(broker, QUEUE_STATUS, &queue, &ignored))
        return 0;
    if (!queue.is_known)
        return UNKNOWN_COUNT;
    return queue.consumers;
}

/* The queue deals its messages out in turn, so with two for each processor all get one. */
static bool ask_processors(ProbeState *state, Error *error) {
    state->processors = count_processors(state->broker);
    int64_t expected = state->processors < 0 ? PROCESSORS_GUESSED : state->processors;
    state->open_questions = QUESTIONS_PER_PROCESSOR * expected;
    state->reporters = 0;
    state->probe->lanes = NULL;
    for (int64_t i = 0; i < state->open_questions; i++)
        if (!send_to(state, QUEUE_STATUS, (Bytes){0}, error))
            return false;
    if (!listen_while(state, has_open_question, clock_millis() + REPORT_WAIT_MS, error))
        return false;
    state->probe->silent_processors =
        state->processors > state->reporters ? state->processors - state->reporters : 0;
    return true;
}

static void note_busy_lanes(QueueProbe *probe, int64_t within_ms) {
    for (const LaneReport *lane = probe->lanes; lane; lane = lane->next)
        if (!lane->ailment && lane->progress_ms >= 0 && lane->progress_ms < within_ms)
            note_answered(probe, lane->queue);
}

/* Progress counts only if it came after our Get was sent. */
bool queue_probe_send(QueueProbe *probe, Arena *arena, Broker *broker, Error *error) {
    ProbeState state = {.probe = probe, .arena = arena, .broker = broker};
    int64_t start = clock_millis();
    if (!broker_consume(broker, DIRECT_REPLIES, 0, SIZE_MAX, error))
        return false;
    if (!send_gets(&state, error))
        return false;
    if (!listen_while(&state, has_unanswered_get, start + FIRST_WAIT_MS, error))
        return false;
    if (!ask_processors(&state, error))
        return false;
    note_busy_lanes(probe, FIRST_WAIT_MS);
    if (!has_unanswered_get(&state))
        return true;
    if (!listen_while(&state, has_unanswered_get, start + PATIENCE_MS, error))
        return false;
    if (!ask_processors(&state, error))
        return false;
    note_busy_lanes(probe, RECENT_MS);
    return true;
}
