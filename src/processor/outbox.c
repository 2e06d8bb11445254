#include "processor/outbox.h"

#include <ctype.h>

#include "base/log.h"
#include "base/text.h"
#include "broker/names.h"

enum { LONGEST_TRACE = 255, MICROS_PER_SECOND = 1000000 };

static void pass_trace_on(Arena *arena, const Message *request, MessageProperties *to) {
    Bytes trace = properties_text(&request->properties, HEADER_TRACE);
    if (trace.length <= LONGEST_TRACE)
        properties_add_text(arena, to, HEADER_TRACE, trace);
}

static bool is_direct(Bytes reply_to) {
    return text_starts_with(reply_to.data, DIRECT_REPLIES);
}

/* RabbitMQ decodes a direct reply-to address, and some that it did not make itself crash the channel. */
static bool is_usable(const Task *task, Bytes reply_to) {
    if (reply_to.length == 0)
        return false;
    if (is_direct(reply_to)) {
        for (size_t i = 0; i < reply_to.length; i++)
            if (!isgraph((unsigned char)reply_to.data[i]))
                return false;
    }
    return !processor_owns_queue(task->processor, reply_to);
}

static void address_reply(const Task *task, OutgoingMessage *reply) {
    Bytes reply_to = task->message->properties.reply_to;
    bool usable = is_usable(task, reply_to);
    reply->exchange = usable ? NULL : EXCHANGE_REPLIES;
    reply->routing_key = usable ? reply_to : bytes_of(task->bod->header.logical_id.text);
    /* Up to RabbitMQ 4.1 a direct reply is returned as unroutable even when it was delivered. */
    reply->mandatory = !usable || !is_direct(reply_to);
}

static bool publish_reply(Broker *publisher, Task *task, const TaskResult *result, Error *error) {
    Bytes correlation = task->message->properties.correlation_id;
    OutgoingMessage reply = {
        .properties = {.content_type = bytes_of(XML_CONTENT_TYPE),
                       .type = bytes_of(result->reply.type),
                       .message_id = bytes_of(result->reply.bod_id.text),
                       .correlation_id =
                           correlation.length ? correlation : bytes_of(task->bod->header.bod_id.text)},
        .body = buffer_bytes(&result->reply.xml),
    };
    address_reply(task, &reply);
    Outcome outcome = result->outcome == OUTCOME_DENIED ? OUTCOME_FAILED : result->outcome;
    properties_add_text(&task->arena, &reply.properties, HEADER_OUTCOME, bytes_of(outcome_name(outcome)));
    if (result->position)
        properties_add_number(&task->arena, &reply.properties, HEADER_POSITION, result->position);
    if (result->duplicate)
        properties_add_flag(&task->arena, &reply.properties, HEADER_DUPLICATE);
    if (result->dead_letter_cause)
        properties_add_text(&task->arena, &reply.properties, HEADER_LIMIT,
                            bytes_of(result->dead_letter_cause->setting));
    pass_trace_on(&task->arena, task->message, &reply.properties);
    task->reply_sequence = broker_sequence(publisher) + 1;
    return broker_publish(publisher, &reply, error);
}

bool outbox_lacks_body(const Task *task) {
    return task->message->oversized && !task->message->spool;
}

/* Only harmless properties are copied: an expiration or a CC header would act again, and a user_id that is
 * not ours would close the channel. */
static bool publish_dead_letter(Broker *publisher, Task *task, const char *reason, const char *detail,
                                Error *error) {
    if (task->is_dead || outbox_lacks_body(task))
        return true;
    Arena *arena = &task->arena;
    OutgoingMessage letter = {.routing_key = bytes_of(QUEUE_DEAD),
                              .mandatory = true,
                              .properties = task->message->properties,
                              .body_of = task->message};
    letter.properties.user_id = (Bytes){0};
    letter.properties.headers = NULL;
    letter.properties.timestamp = moment_now() / MICROS_PER_SECOND;
    properties_add_text(arena, &letter.properties, HEADER_REASON, bytes_of(reason));
    properties_add_text(arena, &letter.properties, HEADER_DETAIL, bytes_of(detail));
    properties_add_text(arena, &letter.properties, HEADER_QUEUE, bytes_of(task->queue));
    properties_add_text(arena, &letter.properties, HEADER_USER, bytes_of(task->user));
    properties_add_text(arena, &letter.properties, HEADER_BOD_ID, bytes_of(task->bod_id));
    properties_add_text(arena, &letter.properties, HEADER_SENDER, bytes_of(task->sender));
    if (dead_letter_order(&task->message->properties))
        properties_add_number(arena, &letter.properties, HEADER_ORDER,
                              dead_letter_order(&task->message->properties));
    pass_trace_on(arena, task->message, &letter.properties);
    task->is_dead = true;
    task->letter_sequence = broker_sequence(publisher) + 1;
    return broker_publish(publisher, &letter, error);
}

bool outbox_publish(Broker *publisher, Task *task, bool omits_reply, Error *error) {
    TaskResult result = task_finish(task);
    const Problem *problem = result.dead_letter_cause;
    bool published = true;
    if (problem)
        published = publish_dead_letter(publisher, task, reason_name(problem->reason),
                                        problem_describe(&task->arena, problem), error);
    if (published && result.reply.type && !omits_reply)
        published = publish_reply(publisher, task, &result, error);
    buffer_free(&result.reply.xml);
    task_clear(task);
    task->state = TASK_PUBLISHED;
    return published;
}

/* Waiting for one sender's full queue would stop everyone's. The request is kept instead: sent again, it
 * gets the same reply. */
static bool take_refused_reply(Broker *publisher, Task *task, Error *error) {
    static const char detail[] =
        "the request was processed, but the broker refused its reply; is the reply queue full?";
    log_event(LOG_WARNING, TASK_FIELDS(task), "%s", detail);
    if (!task->is_dead)
        task->processor->metrics.refused_replies++;
    return publish_dead_letter(publisher, task, REASON_REPLY_REFUSED, detail, error);
}

static bool is_among(uint64_t sequence, const BrokerEvent *confirm) {
    return sequence >= confirm->first && sequence <= confirm->last;
}

static bool take_confirm(Broker *publisher, Task *tasks, const BrokerEvent *confirm, Error *error) {
    for (Task *task = tasks; task; task = task->next) {
        if (is_among(task->letter_sequence, confirm)) {
            if (confirm->refused)
                return fail_with(error, (ErrorParts){ERROR_UNAVAILABLE, .hint = "is " QUEUE_DEAD " full?"},
                                 "the broker refused a dead letter");
            task->letter_sequence = 0;
        }
        if (is_among(task->reply_sequence, confirm)) {
            task->reply_sequence = 0;
            if (confirm->refused && !take_refused_reply(publisher, task, error))
                return false;
        }
    }
    return true;
}

static bool take_return(const Message *returned, Metrics *metrics, Error *error) {
    if (properties_text(&returned->properties, HEADER_REASON).data)
        return fail(error, ERROR_UNAVAILABLE, "queue " QUEUE_DEAD " is gone");
    metrics->unroutable_replies++;
    log_event(LOG_WARNING,
              LOG_FIELDS("correlation_id", returned->properties.correlation_id.data, "routing_key",
                         returned->routing_key.data),
              "no queue took a reply");
    return true;
}

bool outbox_read_confirms(Broker *publisher, NackStreak *nacks, Metrics *metrics, Task *tasks, Error *error) {
    BrokerEvent event;
    while (broker_next(publisher, &event, error)) {
        if (event.kind == BROKER_QUIET)
            return true;
        if (event.refused && nack_is_worth_retrying(nacks))
            return fail(error, ERROR_UNAVAILABLE, "broker %s refused a reply or a dead letter",
                        broker_address(publisher));
        bool taken = event.kind == BROKER_CONFIRM ? take_confirm(publisher, tasks, &event, error)
                                                  : take_return(event.message, metrics, error);
        message_free(event.message);
        if (!taken)
            return false;
    }
    return false;
}

bool outbox_is_confirmed(const Task *task) {
    return task->state == TASK_PUBLISHED && task->reply_sequence == 0 && task->letter_sequence == 0;
}
